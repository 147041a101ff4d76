import type { InspectionEvent } from 'xstate';
import type { RequestContext } from '../../../machines/request-rules.ts';
import type { SessionContext } from '../../../machines/session.ts';
import { isReplay } from '../../features/durable-writes/index.ts';
import type { Entry, Host, Origin } from '../../features/feature.ts';
import type { SessionPort } from '../../session/port.ts';
import { isWithin, leafOf } from '../chart/chart.ts';
import { explainAnswer, explainRequest, explainSession, explainStart, nameFailure } from './explain.ts';
import { createHistory, type History } from './history.ts';
import { createInvalidations, type Invalidations } from './invalidations.ts';
import { createMessageLog } from './messages.ts';
import { createMoveReader, type Arrival } from './moves.ts';
import { isAtRest, type Recording, type Step, type Subject } from './recording.ts';
import { createRoster, type Member, type Roster } from './roster.ts';

/** Follows a client's charts. It does nothing until it is started. */
export interface Recorder {
  readonly host: Host;
  readonly history: History;
  readonly roster: Roster;
  readonly invalidations: Invalidations;
  /** A number that grows whenever the entry's data, tags, layers or state may have changed. */
  changesOf(entry: Entry): number;
  /** Where the last change to the entry's data came from, if it was recorded. */
  originOf(entry: Entry): Origin | undefined;
  /** Returns the function that stops it. */
  start(): () => void;
  /** The same object until something has changed. */
  read(this: void): Recording;
  subscribe(this: void, listener: () => void): () => void;
  /** Says that something has changed. Listeners hear of it in the next frame. */
  touch(this: void): void;
}

export function createRecorder(host: Host): Recorder {
  const roster = createRoster(host);
  const history = createHistory((subject) => {
    const member = roster.byId(subject);
    if (member && !member.entry) dismiss(member);
  });
  const messages = createMessageLog(host, roster, touch);
  const invalidations = createInvalidations(host);
  const changeCounts = new WeakMap<Entry, number>();
  const origins = new WeakMap<Entry, Origin>();
  const sessions = new Map<string, Subject>();
  const listeners = new Set<() => void>();
  const readRequestMove = createMoveReader<RequestContext>();
  let recording: Recording | undefined;
  let isDue = false;

  function touch(): void {
    if (isDue) return;
    isDue = true;
    requestAnimationFrame(() => {
      isDue = false;
      recording = undefined;
      listeners.forEach((listener) => listener());
    });
  }

  function countChange(entry: Entry): void {
    changeCounts.set(entry, (changeCounts.get(entry) ?? 0) + 1);
    touch();
  }

  function note(subject: number, move: Arrival<unknown>, words: Pick<Step, 'why' | 'cause' | 'attempt'>): void {
    const { from, via, to, transitions } = move;
    history.add({ subject, at: host.clock.now(), from, via, to, transitions, ...words });
    touch();
  }

  function hearRequest(event: InspectionEvent): void {
    const move = readRequestMove(event);
    const member = move && roster.byKey((event.actorRef as { id?: string }).id ?? '');
    if (!move || !member) return;
    const previous = history.latest(member.id);
    if (previous?.attempt && move.event.type === 'FAILED') previous.failed = nameFailure(move.event.error);
    if (isAtRest(move.from) && !isAtRest(move.to)) roster.raise(member);
    member.state = move.to;
    const attempt = leafOf(move.to) === 'loading' ? move.context.attempt : undefined;
    const { id, entry, queue } = member;
    const cause = move.startsOver && isWithin(move.to, 'active') ? causeOfRequest(move, entry) : undefined;
    const why = explainRequest(move, queue, cause ?? explainAnswer(move, entry && origins.get(entry)));
    note(id, move, { why, cause, attempt });
  }

  function causeOfRequest(move: Arrival<unknown>, entry: Entry | undefined): string {
    if (entry && isReplay(host, entry)) return 'replayed from storage';
    return explainStart(move, entry && invalidations.take(entry));
  }

  function dismiss(member: Member): void {
    roster.remove(member);
    messages.forget(member.id);
  }

  function release(entry: Entry): void {
    const member = roster.byKey(entry.key);
    if (!member) return;
    member.entry = undefined;
    if (!history.latest(member.id)) dismiss(member);
    touch();
  }

  /** All requests go, not only the session's own: the answer to a sign-in form belongs to no session. */
  function forgetUser(): void {
    messages.forget();
    history.keepOnly(({ subject }) => !roster.byId(subject));
    // The client cancels and drops the user's entries next, which must not put them back in the list.
    queueMicrotask(() => history.keepOnly(({ subject }) => !roster.byId(subject) || !!roster.byId(subject)?.entry));
    touch();
  }

  /** Joins the session as a client does, since its events reach the `inspection` hook without its name. */
  function followSession(name: string, session: SessionPort): () => void {
    const id = sessions.get(name)?.id ?? roster.nextId();
    const readMove = createMoveReader<SessionContext>();
    return session.attach({
      name,
      clock: host.clock,
      report: host.report,
      reset: () => {},
      publish({ status }) {
        sessions.set(name, { id, kind: 'session', name, state: status, since: history.latest(id)?.at });
        touch();
      },
      inspect(event) {
        const move = readMove(event);
        if (move) note(id, move, { why: explainSession(move) });
      },
    });
  }

  function start(): () => void {
    if (host.isDisposed()) return () => {};
    for (const entry of host.cache.entries()) roster.admit(entry);
    // An actor that started while nobody listened gives the `inspection` hook nothing.
    const elders = new Set(host.cache.entries().flatMap((entry) => host.requests.describe(entry).actor ?? []));
    const subscriptions = Array.from(elders, (actor) => actor.system.inspect(hearRequest));
    const stops = [
      () => subscriptions.forEach((subscription) => subscription.unsubscribe()),
      ...Array.from(host.sessions, ([name, session]) => followSession(name, session)),
      messages.start(),
      invalidations.start(),
      host.attach({
        inspection: (event) => elders.has(event.actorRef as never) || hearRequest(event),
        created: (entry) => roster.admit(entry),
        written(entry, origin) {
          if (!['invalidation', 'failure', 'restart'].includes(origin)) origins.set(entry, origin);
          countChange(entry);
        },
        changed: countChange,
        removed: release,
        userLeaving: (_, ending) => ending && forgetUser(),
        disposed: () => stop(),
      }),
    ];
    const stop = (): void => stops.splice(0).forEach((each) => each());
    touch();
    return stop;
  }

  return {
    host,
    history,
    roster,
    invalidations,
    changesOf: (entry) => changeCounts.get(entry) ?? 0,
    originOf: (entry) => origins.get(entry),
    start,
    touch,
    read: () =>
      (recording ??= {
        now: host.clock.now(),
        subjects: [...sessions.values(), ...roster.list()],
        steps: [...history.steps],
        messages: messages.list(),
      }),
    subscribe(listener) {
      listeners.add(listener);
      return () => void listeners.delete(listener);
    },
  };
}
