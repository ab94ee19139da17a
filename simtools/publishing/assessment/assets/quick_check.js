// Judges a quick check's answer, and shows the one explanation that belongs to it.
"use strict";

// "4,900" has a thousands separator or a decimal comma, so a text may have two readings.
// The book's own comes first.
function readings(text) {
  const decimal = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
  const grouped = /^[+-]?[1-9]\d{0,2}([, ]\d{3})+(\.\d*)?$/;
  const parts = text.split("/").map((part) => part.trim());
  if (parts.length === 2) {
    const [tops, bottoms] = parts.map(readings);
    return tops.flatMap((top) => bottoms.map((bottom) => top / bottom)).filter(Number.isFinite);
  }
  const spellings = [grouped.test(text) ? text.replace(/[, ]/g, "") : "", text.replace(",", ".")];
  return spellings.filter((spelling) => decimal.test(spelling)).map(Number);
}

// In the unit of the answers, which may be percent.
function typedNumbers(field) {
  const text = field.value.normalize("NFKC").replace(/[−–]/g, "-").trim();
  const numbers = readings(text.replace(/ *%$/, ""));
  if (text.endsWith("%")) return field.dataset.unit ? numbers : numbers.map((x) => x / 100);
  return field.dataset.unit ? numbers.flatMap((x) => [x, 100 * x]) : numbers;
}

function activateQuickCheck(form) {
  const explanations = [...form.querySelectorAll(".quick-why")];
  const right = form.querySelector(".quick-why.right");
  const prompt = form.querySelector(".quick-prompt");
  const giveUp = form.querySelector("button[type=button]");
  const field = form.querySelector("input[type=text]");

  function show(...shown) {
    for (const element of [...explanations, prompt]) element.hidden = !shown.includes(element);
  }

  function ask(words) {
    prompt.textContent = words;
    show(prompt);
  }

  function judge(explanation) {
    show(explanation);
    giveUp.hidden = explanation === right;
  }

  function judgeNumber() {
    const numbers = typedNumbers(field);
    const within = Number(field.dataset.within) * (1 + 1e-9);
    const listed = (x) => explanations.find((one) => Math.abs(x - one.dataset.value) <= within);
    if (!numbers.length) return ask("Type a number, such as 12.5.");
    if (listed(numbers[0])) return judge(listed(numbers[0]));
    if (!numbers.some(listed)) return judge(form.querySelector(".quick-why.other"));
    const meanings = numbers.map((x) => Number(x.toPrecision(12)) + field.dataset.unit);
    ask(`That could mean ${meanings.join(" or ")}. Type the one that you mean.`);
  }

  form.addEventListener("submit", (event) => {
    event.preventDefault();
    if (field) judgeNumber();
    else if (form.elements.answer.value) judge(explanations[form.elements.answer.value]);
    else ask("Choose an answer first.");
  });
  form.addEventListener("input", () => show());
  giveUp.addEventListener("click", () => {
    if (field) field.value = right.dataset.name.replace("%", "");
    else form.elements.answer.value = explanations.indexOf(right);
    show(right);
  });
}

document.addEventListener("DOMContentLoaded", () => {
  document.querySelectorAll(".quick-form").forEach(activateQuickCheck);
});
