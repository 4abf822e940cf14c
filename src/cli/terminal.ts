import { StringDecoder } from "node:string_decoder";
import { hideControls } from "../common/terminal.js";

/** From now on, nothing that is written to this terminal holds a control character. */
export function guardTerminal(terminal: NodeJS.WritableStream): void {
  const write = terminal.write.bind(terminal);
  const decoder = new StringDecoder();
  terminal.write = (chunk: string | Uint8Array, ...rest: unknown[]) =>
    write(hideControls(typeof chunk === "string" ? chunk : decoder.write(chunk)), ...(rest as []));
}
