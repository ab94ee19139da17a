// The order of the hits: BM25 over weighted fields, and a bonus for a name that says what the query says.

const FIELD_WEIGHTS = { heading: 5, names: 3, page: 1, definitions: 1, passages: 1 };
const KIND_WEIGHTS = { chapter: 1, reference: 0.65, api: 0.5, exercise: 0.45 };
const NAME_BONUSES = { defines: 1, heading: 0.8, names: 0.6 };
const SATURATION = 4; // BM25's k1
const LENGTH_EFFECT = 0.6; // BM25's b
const WEAKEST_HIT = 0.1; // as a share of the best score

const sum = (items, value) => items.reduce((total, item) => total + value(item), 0);

class Book {
  constructor({ sections, synonyms }) {
    const texts = sections.map((section) => ({
      heading: section.heading,
      names: [...section.defines, ...section.names].join(" and "),
      page: section.page,
      definitions: section.definitions.join(" and "),
      passages: section.passages.join(" and "), // a minor word keeps phrases from spanning two
    }));
    this.vocabulary = new Vocabulary(texts.flatMap(Object.values), synonyms);
    this.sections = sections.map((section, i) => ({
      ...section,
      fields: Object.fromEntries(Object.entries(texts[i]).map(([k, text]) => [k, stemsOf(text)])),
      meanings: Object.entries(NAME_BONUSES).flatMap(([field, bonus]) =>
        [section[field]].flat().map((name) => ({
          bonus,
          stems: [...this.vocabulary.meaning(name.replace(/^\d+\. /, ""))],
        })),
      ),
    }));
    this.meanLength = sum(this.sections, (it) => it.fields.passages.length) / sections.length;
    this.rarityOfStem = remembered((stem) => this.rarity(this.counts([[stem]])));
  }

  // For each section, how often it has one of the phrases, weighted by the field.
  counts(phrases) {
    return this.sections.map(({ fields }) => {
      const length = 1 - LENGTH_EFFECT + (LENGTH_EFFECT * fields.passages.length) / this.meanLength;
      return sum(Object.entries(FIELD_WEIGHTS), ([field, weight]) => {
        const count = sum(phrases, (phrase) => placesOf(phrase, fields[field]).length);
        return weight * (field === "passages" ? count / length : Math.sqrt(count));
      });
    });
  }

  rarity(counts) {
    const having = counts.filter(Boolean).length;
    return having && Math.log(1 + (counts.length - having + 0.5) / (having + 0.5));
  }

  // From 0 to 1: how much of the query a name has, times how much of the name the query has.
  likeness(stems, meaning) {
    const shared = sum(stems.filter((stem) => meaning.has(stem)), this.rarityOfStem);
    return shared && shared ** 2 / sum(stems, this.rarityOfStem) / sum([...meaning], this.rarityOfStem);
  }

  search(text) {
    const query = readQuery(text, this.vocabulary);
    for (const feature of query.features) {
      feature.counts = this.counts(feature.phrases);
      feature.worth = feature.weight * this.rarity(feature.counts);
    }
    const whole = sum(query.features, (feature) => feature.worth);
    const scored = this.sections.map((section, i) => {
      const words = sum(query.features, ({ counts, worth }) => (worth * counts[i]) / (counts[i] + SATURATION));
      if (!words) return { section, score: 0 };
      const name = Math.max(...section.meanings.map((it) => it.bonus * this.likeness(it.stems, query.meaning)));
      return { section, score: KIND_WEIGHTS[section.kind] * (words / whole) * (1 + name) };
    });
    scored.sort((a, b) => b.score - a.score);
    const hits = scored.filter(({ score }) => score > WEAKEST_HIT * scored[0].score);
    const ranked = this.withCodeFirst(query.text, scored, hits).map((hit) => hit.section);
    return { query, hits: [...new Set([...this.numbered(query.text), ...ranked])] };
  }

  // The section that holds "Exercise 4.2", "fig. 7.2" or "solution 6.1".
  numbered(text) {
    const [, word, number] = text.toLowerCase().match(/^([a-z]{2,})[. (]*([\d.]*\d)\)?$/) ?? [];
    const kind = word === "solution" ? "exercise" : word;
    const isMeant = (item) => item.startsWith(kind) && item.endsWith(` ${number}`);
    return this.sections.filter((section) => word && section.numbered.some(isMeant));
  }

  // The entry of a function or a command leads. If its name is also a word that the chapters
  // teach, such as "quantile", the best lesson stays ahead of it.
  withCodeFirst(text, scored, hits) {
    const name = text.replace(/^(st|simtools)\.|\(.*$/g, "");
    const having = (test) => scored.filter(({ section }) => section.code.some(test));
    const exact = having((code) => code === name || code === `simtools.${name}`);
    const named = exact.length ? exact : having((code) => code.endsWith(`.${name}`));
    const teaches = ({ kind, heading, defines }) =>
      kind === "chapter" && wordsOf([heading, ...defines].join(" ")).includes(text);
    if (!this.sections.some(teaches)) return [...new Set([...named, ...hits])];
    const lesson = hits.filter(({ section }) => section.kind === "chapter").slice(0, 1);
    return [...new Set([...(named.length ? [...lesson, named[0]] : []), ...hits])];
  }
}
