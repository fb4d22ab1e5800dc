// Literals are text here, as the server prints them.

const SIGNATURE = /^(-?)(.+)\/(\d+)$/;

/** The outermost arguments of a literal, which may still be unfinished. */
export function argumentsOf(literal: string): string[] {
  const found: string[] = [];
  let [depth, start, isQuoted] = [0, -1, false];
  for (let at = 0; at < literal.length; at++) {
    const character = literal[at];
    if (character === '"') isQuoted = !isQuoted;
    else if (isQuoted) continue;
    else if (character === "(" && depth++ === 0) start = at + 1;
    else if ((character === "," && depth === 1) || (character === ")" && --depth === 0)) {
      found.push(literal.slice(start, at).trim());
      start = at + 1;
    }
  }
  return depth > 0 ? [...found, literal.slice(start).trim()] : found;
}

export interface Filter {
  /** It names one predicate, as in `p/2`. */
  isSignature: boolean;
  apply(predicate: string, literals: string[]): string[];
}

/** `_` and variables stand for anything, and the last argument of an unfinished pattern is a prefix. */
function matcher(pattern: string): (literal: string) => boolean {
  const [wanted, isFinished] = [argumentsOf(pattern), pattern.endsWith(")")];
  return (literal) => {
    const [values, bound] = [argumentsOf(literal), new Map<string, string>()];
    const fits = (part: string, at: number): boolean => {
      const value = values[at];
      if (value === undefined) return false;
      if (!/^[\p{Lu}_]/u.test(part)) return !isFinished && at === wanted.length - 1 ? value.startsWith(part) : value === part;
      if (!bound.has(part) || part === "_") bound.set(part, value);
      return bound.get(part) === value;
    };
    return (!isFinished || values.length === wanted.length) && wanted.every(fits);
  };
}

/** `p/2`, a pattern such as `p(a,_)`, or else any text. Without a `-`, a predicate stands for both its signs. */
export function parseFilter(typed: string): Filter {
  const text = typed.trim();
  const [, sign, name, arity] = SIGNATURE.exec(text) ?? /^(-?)([^(]+)\(/.exec(text) ?? [];
  if (name === undefined) {
    const lower = text.toLowerCase();
    return { isSignature: false, apply: (_, literals) => (text ? literals.filter((literal) => literal.toLowerCase().includes(lower)) : literals) };
  }
  const matches = arity === undefined ? matcher(text) : () => true;
  return {
    isSignature: arity !== undefined,
    apply(predicate, literals) {
      const [, ownSign, ownName, ownArity] = SIGNATURE.exec(predicate) ?? [];
      return ownName === name.trim() && (!sign || ownSign) && (arity ?? ownArity) === ownArity ? literals.filter(matches) : [];
    },
  };
}
