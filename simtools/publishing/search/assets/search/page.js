// The search page. What the reader typed, and the book's text, reach it only as text nodes.

const HITS_AT_ONCE = 10;
const SNIPPET_LENGTH = 220; // characters
const SNIPPET_LEAD = 70;

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// Where a text has the query's features, in order.
function matchesIn(text, query) {
  const words = [...text.matchAll(WORD)];
  const stems = words.map(([word]) => stem(plain(word)));
  const matches = query.features.flatMap((feature) =>
    feature.phrases.flatMap((phrase) =>
      placesOf(phrase, stems).map((at) => {
        const last = words[at + phrase.length - 1];
        return { feature, start: words[at].index, end: last.index + last[0].length };
      }),
    ),
  );
  return matches.sort((a, b) => a.start - b.start || b.end - a.end);
}

function marked(text, query) {
  const parts = [];
  let done = 0;
  for (const { start, end } of matchesIn(text, query)) {
    if (end <= done) continue;
    parts.push(text.slice(done, start), element("mark", {}, text.slice(Math.max(start, done), end)));
    done = end;
  }
  return [...parts, text.slice(done)];
}

// Whole words around a place, from the start of its sentence if that is near.
function excerpt(text, place) {
  const earliest = Math.max(0, place - SNIPPET_LEAD);
  const stop = text.lastIndexOf(". ", place);
  const sentence = stop < 0 ? 0 : stop + 2;
  const start = sentence >= earliest ? sentence : text.lastIndexOf(" ", earliest) + 1;
  const end = text.indexOf(" ", start + SNIPPET_LENGTH);
  return (start > sentence ? "… " : "") + (end < 0 ? text.slice(start) : `${text.slice(start, end)}\u00a0…`);
}

// The first excerpt that has the most of the query. The glossary helps where the text has none.
function snippet(section, query) {
  const excerpts = (texts) =>
    texts.flatMap((text) => matchesIn(text, query).map(({ start }) => excerpt(text, start)));
  const worth = (text) => {
    const features = new Set(matchesIn(text, query).map((match) => match.feature));
    const isLabel = text.length < SNIPPET_LEAD;
    return sum([...features], (feature) => feature.worth) / (isLabel ? 2 : 1);
  };
  const sources = [section.passages, section.definitions];
  const found = sources.map(excerpts).find((some) => some.length);
  if (!found) return excerpt(section.passages[0] ?? "", 0);
  return found.reduce((best, text) => (worth(text) > worth(best) ? text : best));
}

function hitItem(section, query) {
  const page = section.page === section.heading ? "" : `${section.page} › `;
  const title = [element("span", { className: "page" }, page), ...marked(section.heading, query)];
  const link = element("a", { href: section.url }, ...title);
  const text = element("p", {}, ...marked(snippet(section, query), query));
  return element("li", {}, element("h2", {}, link), text);
}

function summary(query, hits) {
  if (!query.text) return "Type a term, a question or the name of a function.";
  if (!hits.length) return `Nothing was found for “${query.text}”. Check the spelling, or try other words.`;
  return [
    `${hits.length} ${hits.length === 1 ? "result" : "results"} for “${query.text}”.`,
    ...query.corrected.map(([typed, word]) => `“${typed}” was read as “${word}”.`),
    ...query.unknown.map((word) => `“${word}” was not found.`),
  ].join(" ");
}

function startSearchPage() {
  const [form, status, list, more] = ["form", "status", "hits", "more"].map((name) =>
    document.getElementById(`book-search-${name}`),
  );
  const input = form.elements.q;
  const title = document.title;
  const book = new Book(SEARCH_DATA);

  function showResults() {
    input.value = new URLSearchParams(location.search).get("q") ?? "";
    const { query, hits } = book.search(input.value);
    const showMore = () => {
      const shown = list.children.length;
      const items = hits.slice(shown, shown + HITS_AT_ONCE).map((hit) => hitItem(hit, query));
      list.append(...items);
      more.hidden = list.children.length === hits.length;
      return items;
    };
    list.replaceChildren();
    showMore();
    more.onclick = () => showMore()[0].querySelector("a").focus();
    status.textContent = summary(query, hits);
    document.title = query.text ? `${query.text} - ${title}` : title;
    if (!hits.length) input.focus();
  }

  // Staying on the page keeps the index, and lets a screen reader announce the new status.
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    history.pushState(null, "", `?${new URLSearchParams({ q: input.value })}`);
    showResults();
  });
  addEventListener("popstate", showResults);
  showResults();
}

startSearchPage();
