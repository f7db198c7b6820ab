// Breaks the ties between Sphinx's scores, which are whole numbers. search_order.py appends the call.
/* global Scorer, Stemmer, splitQuery */
/* exported orderSearch */
"use strict";

/** `weights` maps each page, and then each stem of a word, to a number below 1. */
function orderSearch(weights) {
  const query = new URLSearchParams(location.search).get("q") ?? "";
  const stems = splitQuery(query.toLowerCase()).map((word) => new Stemmer().stemWord(word));
  Scorer.score = ([page, , , , score]) => {
    const ofPage = new Map(Object.entries(weights[page] ?? {}));
    return stems.reduce((total, stem) => total + (ofPage.get(stem) ?? 0) / stems.length, score);
  };
}
