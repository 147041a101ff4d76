/** Something that the user must mend. The command prints its message, without a stack. */
export class Problem extends Error {}

export const reasonOf = (thrown: unknown): string => (thrown instanceof Error ? thrown.message : String(thrown));
