// Prepares Sphinx's search for the query in the page's address. search_order.py appends the call.
/* global Scorer, Stemmer, splitQuery, stopwords */
/* exported prepareSearch */
"use strict";

// Sphinx finds only the pages that have every word of a query, apart from its stop words.
const QUESTION_WORDS = "an can do does how i my should what when where which why you".split(" ");

/** Gives the query the book's hyphens, in the address where Sphinx will read it, and returns it. */
function respell(spellings) {
  const address = new URL(location.href);
  const typed = address.searchParams.get("q") ?? "";
  const query = typed.replace(/\w+/g, (word) => spellings.get(word.toLowerCase()) ?? word);
  if (query !== typed) {
    address.searchParams.set("q", query);
    history.replaceState(null, "", address);
  }
  return query;
}

/** `weights` maps each page, and then each stem, to a number below 1. It breaks the ties of Sphinx's whole scores. */
function prepareSearch({ weights, spellings }) {
  stopwords.push(...QUESTION_WORDS);
  const query = respell(new Map(Object.entries(spellings)));
  const words = splitQuery(query.toLowerCase()).filter((word) => !stopwords.includes(word));
  const stems = words.map((word) => new Stemmer().stemWord(word));
  Scorer.score = ([page, , , , score]) => {
    const ofPage = new Map(Object.entries(weights[page] ?? {}));
    return stems.reduce((total, stem) => total + (ofPage.get(stem) ?? 0) / stems.length, score);
  };
}
