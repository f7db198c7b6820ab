// Connects the controls of widget.html to a run and its pictures, and decides when the run goes on.
/* global RingPictures, RingRun */
"use strict";

(() => {
  const CELLS = 200;
  const REACHES = [1, 2, 5, 10, 20, 50, 100, 200]; // M/λ in cells, at each stop of the look-ahead slider
  const PACE = 10; // simulated seconds in a real one
  const LONGEST_FRAME = 0.1; // in real seconds; a slow machine falls behind instead of freezing
  const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");

  function count(number, noun) {
    return `${number} ${noun}${number === 1 ? "" : "s"}`;
  }

  function command({ cells, density, decay, strength, jump, start }) {
    return [
      "papermill notebooks/own_road.ipynb",
      "mine.ipynb -p output results",
      `-p cells ${cells} -p density ${density}`,
      `-p kernel "Exponential(${decay})"`,
      `-p slowdown "Power(${strength})"`,
      `-p jump ${jump} -p start ${start}`,
      `-p horizon ${RingRun.HORIZON}`,
    ].join(" \\\n  "); // short lines suit a phone
  }

  /** Whether two runs belong on one diagram. The start matters, because long jumps never forget it. */
  function sameDiagram(one, other) {
    return ["decay", "strength", "jump", "start"].every((name) => one[name] === other[name]);
  }

  /** A move to another screen changes the pixel ratio without resizing anything. */
  function watchPixelRatio(react) {
    const changed = () => {
      react();
      watchPixelRatio(react);
    };
    matchMedia(`(resolution: ${devicePixelRatio}dppx)`).addEventListener("change", changed, { once: true });
  }

  class Widget {
    constructor(root) {
      this.root = root;
      this.earlier = new Map(); // density → flow
      this.run = null;
      this.paused = reducedMotion.matches;
      this.onScreen = false;
      this.frame = null; // the pending animation frame
      this.lastFrame = null; // the time of the one before, in milliseconds

      root.hidden = false;
      this.applySettings();
      this.setPaused(this.paused);
      this.listen();
    }

    control(name) {
      return this.root.querySelector(`[name="${name}"]`);
    }

    part(name) {
      return this.root.querySelector(`[data-part="${name}"]`);
    }

    listen() {
      const draw = () => this.draw();
      this.root.addEventListener("input", () => this.applySettings());
      this.control("restart").addEventListener("click", () => this.restart());
      this.control("pause").addEventListener("click", () => this.setPaused(!this.paused));
      reducedMotion.addEventListener("change", (event) => {
        if (event.matches) this.setPaused(true);
      });

      document.addEventListener("visibilitychange", () => this.schedule());
      new IntersectionObserver((entries) => {
        this.onScreen = entries.at(-1).isIntersecting;
        this.schedule();
      }).observe(this.part("panels"));

      // A paused ring gets no frames, so whatever changes its look must draw it.
      new ResizeObserver(draw).observe(this.root);
      new MutationObserver(draw).observe(document.documentElement, { attributeFilter: ["data-theme"] });
      watchPixelRatio(draw);
    }

    readSettings() {
      return {
        cells: CELLS,
        density: this.control("density").valueAsNumber,
        decay: CELLS / REACHES[this.control("reach").valueAsNumber],
        jump: this.control("jump").valueAsNumber,
        strength: this.control("strength").valueAsNumber,
        start: this.control("start").value,
      };
    }

    showSettings(settings) {
      const texts = {
        density: `${settings.density.toFixed(2)} cars/cell`,
        reach: `${count(CELLS / settings.decay, "cell")}, λ = ${settings.decay}`,
        jump: `J = ${count(settings.jump, "cell")}`,
        strength: `p = ${settings.strength}`,
      };
      for (const [name, text] of Object.entries(texts)) {
        this.part(name).textContent = text;
        this.control(name).setAttribute("aria-valuetext", text);
      }
      this.part("memory").hidden = settings.jump === 1 || settings.start === "random";
      this.part("command").textContent = command(settings);
    }

    restart() {
      const settings = this.readSettings();
      if (this.run === null || !sameDiagram(this.run.settings, settings)) {
        this.earlier.clear();
      } else if (this.run.ring.time >= RingRun.HORIZON) {
        this.earlier.set(this.run.settings.density, this.run.flow);
      }
      this.run = new RingRun(settings, Math.random);
      this.showSettings(settings);
      this.draw();
    }

    /** A reader who has asked for no motion gets a finished run, or the pictures would stay empty. */
    applySettings() {
      this.restart();
      if (this.paused && reducedMotion.matches) {
        this.run.advance(RingRun.HORIZON);
        this.draw();
      }
    }

    setPaused(paused) {
      this.paused = paused;
      this.control("pause").textContent = paused ? "Play" : "Pause";
      // A screen reader should hear the result of a paused run, but not one that changes in every frame.
      this.part("reading").setAttribute("aria-live", paused ? "polite" : "off");
      this.schedule();
    }

    /** Start or stop the frames. Time spent at rest is not made up. */
    schedule() {
      cancelAnimationFrame(this.frame);
      this.lastFrame = null;
      if (!this.paused && this.onScreen && !document.hidden) this.requestFrame();
    }

    requestFrame() {
      this.frame = requestAnimationFrame((now) => {
        const seconds = (now - (this.lastFrame ?? now)) / 1000;
        this.lastFrame = now;
        this.run.advance(PACE * Math.min(seconds, LONGEST_FRAME));
        this.draw();
        this.requestFrame();
      });
    }

    draw() {
      const { run } = this;
      RingPictures.road(this.part("road"), run);
      RingPictures.spaceTime(this.part("space-time"), run);
      RingPictures.diagram(this.part("diagram"), run, this.earlier);
      this.write("time", `${Math.floor(run.ring.time)} s`);
      this.write("flow", run.flow === null ? "measuring" : `${Math.round(run.flow)} cars/h`);
    }

    /** Text that is written again would be announced again. */
    write(name, text) {
      const part = this.part(name);
      if (part.textContent !== text) part.textContent = text;
    }
  }

  for (const root of document.querySelectorAll(".live-ring")) new Widget(root);
  document.documentElement.classList.add("ring-started");
})();
