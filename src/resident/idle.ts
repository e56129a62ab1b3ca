// The program of a REPL that was given no file.
export const isIdle = true;
