import type { ReactElement } from 'react';
import { mutation, query, typed } from 'wirechart';
import { useMutation, useQuery } from 'wirechart/react';
import { Card } from '../demo/components/card.tsx';
import { Scenario, type Server } from './scenario.tsx';

/** The squares taken so far, in order. Crosses began. */
type Moves = number[];

const lines = ['012', '345', '678', '036', '147', '258', '048', '246'];

function markAt(moves: Moves, square: number): string {
  return moves.includes(square) ? 'XO'.charAt(moves.indexOf(square) % 2) : '';
}

function resultOf(moves: Moves): string | undefined {
  const spelled = lines.map((line) => line.replace(/\d/g, (square) => markAt(moves, Number(square))));
  if (spelled.includes('XXX')) return 'You won.';
  if (spelled.includes('OOO')) return 'Your opponent won.';
  return moves.length === 9 ? 'A draw.' : undefined;
}

const awaitsOpponent = (moves: Moves): boolean => moves.length % 2 === 1 && !resultOf(moves);

const getGame = query('GET game', {
  response: typed<Moves>(),
  provides: ['game'],
  poll: { every: 700, until: (moves) => !awaitsOpponent(moves) },
});

const play = mutation('POST game/moves', {
  body: typed<number>(),
  invalidates: ['game'],
  optimistic: ({ body }, { patch }) => patch(getGame, {}, (moves) => void moves.push(body)),
});

const restart = mutation('DELETE game', { invalidates: ['game'] });

/** The opponent thinks for two polls, then takes a square that ends the game or saves it, or else the best one free. */
function hostGame({ transport, log }: Server): void {
  let moves: Moves = [];
  let polls = 0;

  function answer(): number {
    const free = [4, 0, 2, 6, 8, 1, 3, 5, 7].filter((square) => !moves.includes(square));
    const wins = free.find((square) => resultOf([...moves, square]));
    return wins ?? free.find((square) => resultOf([...moves, -1, square])) ?? free[0]!;
  }

  transport
    .on(play, ({ args }) => {
      moves = [...moves, args.body];
      polls = 0;
      log(`you take square ${args.body + 1}`);
      return { status: 204, delay: 150 };
    })
    .on(restart, () => {
      moves = [];
      return { status: 204 };
    })
    .on(getGame, () => {
      if (awaitsOpponent(moves) && ++polls > 2) moves = [...moves, answer()];
      log(awaitsOpponent(moves) ? 'poll: still thinking' : `poll: ${moves.length} moves made`);
      return { data: moves, delay: 150 };
    });
}

function Board(): ReactElement {
  const game = useQuery(getGame);
  const { mutate: take } = useMutation(play);
  const { mutate: startOver } = useMutation(restart);
  const moves = game.data ?? [];
  const notice = resultOf(moves) ?? (awaitsOpponent(moves) ? 'Your opponent is thinking.' : game.data && 'Your move.');
  const newGame = (
    <button className="quiet" onClick={() => startOver()}>
      New game
    </button>
  );

  return (
    <Card title="Noughts and crosses" state={game} action={newGame}>
      <div className="board">
        {Array.from({ length: 9 }, (_, square) => (
          <button
            key={square}
            aria-label={`Square ${square + 1} ${markAt(moves, square)}`.trim()}
            disabled={notice !== 'Your move.' || moves.includes(square)}
            onClick={() => take({ body: square })}
          >
            {markAt(moves, square)}
          </button>
        ))}
      </div>
      <p aria-live="polite">{notice ?? 'Joining.'}</p>
    </Card>
  );
}

export function Game(): ReactElement {
  return (
    <Scenario about="After your move the game polls, and it stops when the opponent has moved." script={hostGame}>
      <Board />
    </Scenario>
  );
}
