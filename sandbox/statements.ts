/** Quoted text, a quoted name or a comment, closed or not; or a semicolon; or any other character. */
const TOKEN = /'(?:[^'\\]|\\.)*(?:'|\\?$)|"[^"]*(?:"|$)|(--[^\n]*|\/\/[^\n]*|\/\*.*?\*\/)|\/\*.*$|./gs;

/** Cuts SQL text at its semicolons. `rest` is what follows the last one, or empty if that is only comments. */
export function splitStatements(text: string): { statements: string[]; rest: string } {
  const statements: string[] = [];
  let rest = "";
  for (const [token, comment] of text.matchAll(TOKEN)) {
    if (token === ";") {
      if (rest) statements.push(rest.trim());
      rest = "";
    } else if (rest || (!comment && token.trim())) rest += token;
  }
  return { statements, rest };
}
