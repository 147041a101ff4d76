import type { AnyEndpoint } from './endpoint.ts';

/** Keeps an id for the endpoint that restored data came from, until the app uses that endpoint. */
export interface Reservation {
  fits(endpoint: AnyEndpoint): boolean;
}

export type IdHolder = AnyEndpoint | Reservation;

export const isReservation = (holder: IdHolder): holder is Reservation => 'fits' in holder;

/**
 * Gives each endpoint the id with which the keys of its entries start. That is its name or, for a later endpoint of
 * the same name, the name and a number.
 */
export class EndpointIds {
  readonly #holdersByName = new Map<string, readonly IdHolder[]>();

  /** Those who have an id under this name, in the order in which they got it. */
  holders(name: string): readonly IdHolder[] {
    return this.#holdersByName.get(name) ?? [];
  }

  idOf(name: string, holder: IdHolder): string {
    const place = this.holders(name).indexOf(holder);
    return place > 0 ? `${name}\u00b7${place + 1}` : name;
  }

  /** Gives the holder an id. An endpoint takes over the first reservation that it fits. */
  assign(name: string, holder: IdHolder): string {
    const holders = [...this.holders(name)];
    const reserved = isReservation(holder) ? -1 : holders.findIndex((each) => isReservation(each) && each.fits(holder));
    holders[reserved < 0 ? holders.length : reserved] = holder;
    this.#holdersByName.set(name, holders);
    return this.idOf(name, holder);
  }
}
