// Whether bytes that are not UTF-8 may be taken for Windows-1252. Every pattern is tested on the bytes as Latin-1.

/** What Western text does not have. */
const NOT_WESTERN = new RegExp(
  [
    /[\x81\x8d\x8f\x90\x9d]/, // unassigned
    /[\xc2\xc3][\x80-\xbf]|\xe2\x80[\x80-\xbf]/, // UTF-8
    /[\xc0-\xff]{4}|[\x80-\xff]{6}|(?<![A-Za-z])[\xc0-\xff]{3}(?![A-Za-z])/, // another alphabet
    /[a-z][\x80-\x84\x86-\x8c\x8e\x9f\xa1-\xa9\xb1\xb3\xb9\xbf][a-z]/, // a symbol inside a word
  ]
    .map(({ source }) => source)
    .join("|"),
);

/** An East Asian encoding, in which a word or two look like a few Western letters. */
interface Rival {
  /** A character beyond ASCII. */
  readonly character: RegExp;
  /** Matches at a character that is more likely to be Western. */
  readonly western: RegExp;
}

const RIVALS: readonly Rival[] = [
  // GBK, EUC-KR and EUC-JP, against Größe and AÇÃO.
  {
    character: /[\xa1-\xfe]{2}/y,
    western: /(?<=[A-Za-z])[\xdf-\xfe]{2}|[\xc0-\xfe][\xdf-\xfe][a-z]|\xc7\xc3O|\xc7\xd5E|(?<=[A-Z])\xc4\xc4/y,
  },
  // Big5, whose common characters start with A4 to C6, against Ärger and 5 °C.
  {
    character: /[\xa1-\xf9][\x40-\x7e\xa1-\xfe]/y,
    western: /[^\xa4-\xc6]|.[A-Za-z]{2}|(?<=[A-Za-z])[\xb4\xc0-\xc6]|\xb0[CFNSEW]|\xb5[gmlsL]|\xc4\xc4/y,
  },
  // Shift JIS, against l’an and Škoda.
  {
    character: /[\x81-\x9f\xe0-\xea][\x40-\x7e\x80-\xfc]/y,
    western: /[\xe0-\xea]|.[A-Za-z]{2}|(?<=[A-Za-z\d])./y,
  },
];

/** Judges a file piece by piece. No piece may end within a word. */
export class WesternCheck {
  /** Those in which all of the text so far is valid. */
  private rivals = RIVALS;

  /** Where the text first gives cause for doubt, or -1. */
  doubtIn(latin: string): number {
    const doubts = this.rivals.map((rival) => doubtBy(rival, latin));
    this.rivals = this.rivals.filter((_, i) => doubts[i] !== undefined);
    return [latin.search(NOT_WESTERN), ...doubts].find((at) => at !== undefined && at >= 0) ?? -1;
  }
}

/** Undefined if the text is not valid in that encoding. */
function doubtBy({ character, western }: Rival, latin: string): number | undefined {
  const beyondAscii = /[\x80-\xff]/g;
  let doubt = -1;
  for (let match = beyondAscii.exec(latin); match !== null; match = beyondAscii.exec(latin)) {
    character.lastIndex = western.lastIndex = match.index;
    if (!character.test(latin)) return undefined;
    if (doubt < 0 && !western.test(latin)) doubt = match.index;
    beyondAscii.lastIndex = character.lastIndex;
  }
  return doubt;
}
