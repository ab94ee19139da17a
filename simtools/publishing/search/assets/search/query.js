// What a reader typed, as the features to look for. A feature is a list of phrases that mean the same.

const LONGEST_TERM = 6; // words
const LONGEST_QUERY = 30;
const PERCENTILE = /\bp\d\d+(\.\d+)?\b|\b\d+(\.\d+)?(st|nd|rd|th)[- ]*(per)?centile|\b9\d(\.\d+)?th\b/gi;
const PART_WEIGHT = 0.5; // of one word of a term, and of two words that stand side by side

class Vocabulary {
  constructor(texts, synonyms) {
    const all = texts.join("\n");
    const counts = new Map();
    const words = wordsOf(all);
    for (const word of words) counts.set(word, (counts.get(word) ?? 0) + 1);
    this.words = [...counts.keys()].sort((a, b) => counts.get(b) - counts.get(a));
    this.stems = new Set(this.words.map(stem));

    // From the key of a compound or a term to its spellings, of which the first is the book's own.
    this.terms = new Map();
    for (const compound of new Set(all.match(COMPOUND))) this.add([wordsOf(compound)]);
    for (const [term] of synonyms) this.add([wordsOf(term)]);
    const stems = words.map(stem);
    const uses = (name) => placesOf(stemsOf(name), stems).length;
    for (const [term, ...others] of synonyms) {
      // An everyday word that the book uses more than the term ("run", "gain") has other meanings.
      const safe = others.filter((name) => !/^[a-z]+$/.test(name) || uses(name) <= uses(term));
      if (safe.length) this.add([term, ...safe].map(wordsOf));
    }
  }

  add(names) {
    for (const name of names) this.terms.set(keyOf(name), names);
  }

  knows(word) {
    return isMinor(word) || this.stems.has(stem(word)) || this.terms.has(keyOf([word]));
  }

  // The longest run of words from `start` that is a term, or that the book writes as one word.
  termAt(words, start) {
    for (let length = Math.min(LONGEST_TERM, words.length - start); length > 0; length--) {
      const run = words.slice(start, start + length);
      const names = this.terms.get(keyOf(run));
      if (names) return { length, names };
      const joins = length === 2 && !run.some(isMinor) && this.stems.has(keyOf(run));
      if (joins) return { length, names: [[run.join("")], run] };
    }
    return { length: 1, names: [[words[start]]] };
  }

  termsIn(words) {
    const found = [];
    for (let at = 0; at < words.length; at += found.at(-1).length) found.push(this.termAt(words, at));
    return found.map((term) => term.names);
  }

  // The stems that carry a text's meaning, with each synonym replaced by its term.
  meaning(text) {
    const words = this.termsIn(wordsOf(text)).flatMap((names) => names[0]);
    return new Set(words.filter((word) => !isMinor(word)).map(stem));
  }
}

function readQuery(text, vocabulary) {
  const typed = wordsOf(text.replace(PERCENTILE, "percentile")).slice(0, LONGEST_QUERY);
  const corrected = [];
  const unknown = [];
  const words = typed.map((word, at) => {
    const inTerm = [at - 1, at].some((i) => i >= 0 && vocabulary.termAt(typed, i).length > 1);
    if (inTerm || vocabulary.words.includes(word)) return word;
    const known = [...americanSpellings(word), word].find((it) => vocabulary.knows(it));
    if (known) return known;
    const near = nearestWord(word, vocabulary.words);
    if (near) corrected.push([word, near]);
    else unknown.push(word);
    return near ?? word;
  });

  const features = new Map();
  const add = (names, weight) => {
    const spellings = names.flatMap((name) => [name.map(stem).join(" "), keyOf(name)]);
    const phrases = [...new Set(spellings)];
    if (features.get(phrases[0])?.weight >= weight) return;
    features.set(phrases[0], { phrases: phrases.map((it) => it.split(" ")), weight });
  };
  const terms = vocabulary.termsIn(words);
  terms.forEach((names, at) => {
    const [own] = names;
    if (own.length > 1 || !isMinor(own[0])) add(names, 1);
    for (const word of own) if (!isMinor(word)) add([[word]], PART_WEIGHT / own.length);
    const pair = [own.at(-1), terms[at + 1]?.[0][0]];
    if (pair.every((word) => word && !STOP_WORDS.has(word))) add([pair], PART_WEIGHT);
  });
  return {
    text: text.trim(),
    features: [...features.values()],
    meaning: vocabulary.meaning(words.join(" ")),
    corrected,
    unknown,
  };
}
