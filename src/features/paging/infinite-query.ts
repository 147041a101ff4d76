import { query as declareQuery } from '../../endpoint/declare.ts';
import type { Declaration, Definition, Query, RunContext } from '../../endpoint/endpoint.ts';
import type { Args as AnyArgs } from '../../endpoint/http-options.ts';
import { type ErrorData, failure } from '../../errors/request-error.ts';
import { attemptKey, hostOf, type Attempt } from '../feature.ts';
import { createPager } from './pager.ts';
import type { Pages, PagingOptions } from './pages.ts';
import { plans } from './plans.ts';

/** A query whose data is a run of another query's pages. */
export interface InfiniteQuery<Args = unknown, Page = unknown, Failure extends ErrorData = ErrorData> extends Query<
  Args,
  Pages<Page>,
  Failure
> {
  readonly infinite: true;
}

interface ListContext extends RunContext {
  [attemptKey]: Attempt;
}

/** One attempt of a list's request. Pages and refetches share it, so that neither can overtake the other. */
async function runList(query: Query, options: PagingOptions, args: AnyArgs, context: ListContext): Promise<Pages> {
  const host = hostOf(context);
  const attempt = context[attemptKey];
  const entry = host.cache.get(attempt.key);
  if (!entry) throw failure(attempt.endpoint.name, 'cancelled', 'the list has been evicted.');
  const loaded = attempt.previous.data as Pages | undefined;
  const pager = createPager(host, query, args, options, context);
  const plan = host.use(plans).of(entry);
  const kept = host.use(plans).mayKeepPages(entry) ? loaded : undefined;
  plan.isClosed = false;
  plan.keptPages = !!kept;
  if (kept) attempt.dependOn(entry.tags);
  // The user has changed, and the next one starts from the first page.
  if (!loaded) plan.directions.clear();

  let list = kept ?? (await pager.walk(loaded));
  for (const direction of plan.directions) list = await pager.grow(list, direction);
  if (!context.signal.aborted) plan.isClosed = true;
  return list;
}

/** The options of the page's query that apply to the list as a whole. */
function inherit(declaration: Declaration): Declaration {
  const { auth, whenSignedOut, secret, persist, provides } = declaration;
  const { staleTime, gcTime, retry, refetchOnMount, refetchOnFocus, refetchOnReconnect } = declaration;
  const lifecycle = {
    auth,
    whenSignedOut,
    secret,
    persist,
    staleTime,
    gcTime,
    retry,
    refetchOnMount,
    refetchOnFocus,
    refetchOnReconnect,
  };
  // Tags that depend on a page reach the list as those of any step do, and each page has its own timeout.
  return { ...lifecycle, provides: typeof provides === 'function' ? undefined : provides, timeout: Infinity };
}

/** Declares a list that is loaded page by page. Its first page is the query with the list's own arguments. */
export function infiniteQuery<Args, Page, Failure extends ErrorData = ErrorData>(
  query: Query<Args, Page, Failure>,
  options: PagingOptions<Args, Page>,
): InfiniteQuery<Args, Page, Failure>;
export function infiniteQuery(query: Query, options: PagingOptions): InfiniteQuery {
  const { name = `${query.name} pages`, maxPages = Infinity, next, previous } = options;
  if (query.kind !== 'query') throw failure(name, 'request', 'pages must come from a query, not a mutation.');
  if ((query as Definition).declaration.live) {
    throw failure(name, 'request', 'a page cannot be `live`. Give the list that option, with `extend`.');
  }
  if (!next && !previous) throw failure(name, 'request', 'give `next` or `previous` to say where the pages are.');
  if (!(maxPages >= 1) || Math.floor(maxPages) !== maxPages) {
    throw failure(name, 'request', 'maxPages must be a whole number from 1 to Infinity.');
  }

  const declaration: Declaration = {
    ...inherit((query as Definition).declaration),
    // The text of this function is part of a stored list's signature. Changing it would drop every stored list.
    run: (args, context) => runList(query, options, args, context as ListContext),
  };
  return { ...(declareQuery(name, declaration as never) as Query<unknown, Pages>), infinite: true };
}
