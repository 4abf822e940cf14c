// Text from data must not drive a terminal.

/** All control characters but tabs and line ends. */
const CONTROLS = /(?![\t\n]|\r\n)\p{Cc}/gu;

/** One character stands for each, so that columns stay aligned. */
export function hideControls(text: string): string {
  return text.replace(CONTROLS, "\ufffd");
}

/** As console.log. What goes to a pipe or a file stays exact. */
export function printText(text: string): void {
  console.log(process.stdout.isTTY ? hideControls(text) : text);
}
