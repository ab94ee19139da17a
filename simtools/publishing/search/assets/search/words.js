// Text as words and stems, and the book's word for one that it does not use.

const WORD = /\p{N}+(?:\.\p{N}+)+|[\p{L}\p{N}\p{M}]+(?:['’]\p{L}+)?/gu;
const COMPOUND = /[\p{L}\p{N}]+(?:[-–/.(_][\p{L}\p{N}]+)+/gu;
const STOP_WORDS = new Set(
  `a about an and any are as at be been but by can could did do does for from get had has have how i if
  in into is it its me much must my need no not of on or our should so than that the their them then
  there these they this to up use using versus vs want was we were what when where which who why
  will with would you your`.split(/\s+/),
);
const BRITISH = [
  [/([iy])s(e|ed|es|er|ers|ing|ation|ations)$/, "$1z$2"],
  [/(...)our/, "$1or"],
  [/tre(s?)$/, "ter$1"],
  [/ence(s?)$/, "ense$1"],
  [/mme(s?)$/, "m$1"],
];

const stemmer = new Stemmer();

function remembered(compute) {
  const known = new Map();
  return (key) => known.get(key) ?? known.set(key, compute(key)).get(key);
}

// "Pólya’s" is "polya".
const plain = remembered((word) =>
  word.normalize("NFD").toLowerCase().replace(/\p{M}|['’].*/gu, ""),
);
// Porter's rules leave "bias" as "bia" but "biased" as "bias", so a last s goes too.
const stem = remembered((word) => stemmer.stemWord(word).replace(/(...)s$/, "$1"));
const wordsOf = (text) => (text.match(WORD) ?? []).map(plain);
const stemsOf = (text) => wordsOf(text).map(stem);
// Such a word counts only within a phrase, as in "warm up" and "t interval".
const isMinor = (word) => STOP_WORDS.has(word) || /^[a-z]?$/.test(word);
// The same for "warm-up", "warm up" and "warmups".
const keyOf = (words) => stem(words.join(""));

// Where a phrase, which is a list of stems, begins in a longer list.
function placesOf(phrase, stems) {
  const places = [];
  for (let at = stems.indexOf(phrase[0]); at >= 0; at = stems.indexOf(phrase[0], at + 1)) {
    if (phrase.every((part, i) => stems[at + i] === part)) places.push(at);
  }
  return places;
}

// Whether at most `edits` letters must be added, dropped, changed or swapped to turn a into b.
function isWithin(edits, a, b) {
  if (a === b) return true;
  if (edits === 0 || Math.abs(a.length - b.length) > edits) return false;
  if (a[0] === b[0]) return isWithin(edits, a.slice(1), b.slice(1));
  const swapped = a[0] === b[1] && a[1] === b[0];
  const skips = [[1, 0], [0, 1], swapped ? [2, 2] : [1, 1]];
  return skips.some(([i, j]) => isWithin(edits - 1, a.slice(i), b.slice(j)));
}

const americanSpellings = (word) =>
  BRITISH.map(([british, ours]) => word.replace(british, ours)).filter((it) => it !== word);

// The first of `words` that a typo or a missing ending turns into `word`.
function nearestWord(word, words) {
  if (word.length < 5 || /\d/.test(word)) return undefined;
  const near = (edits) => words.find((it) => it[0] === word[0] && isWithin(edits, word, it));
  return near(1) ?? words.find((it) => it.startsWith(word)) ?? near(word.length > 8 ? 2 : 0);
}
