// The chart's axis. It can fold away the time in which nobody who works shifts is at work.

const FOLDED_SHARE = 0.03; // of its length that such time keeps, so that work which goes on in it can still be seen

class Ruler {
  starts = [];
  ends = [];
  #saved = [0]; // by fold, the length that those before it have saved

  constructor(foldsNights) {
    if (!foldsNights) return;
    const owners = shiftOwners(), events = [], until = makespan + 4 * calendar.week;
    for (const owner of owners) forEachOffShift(owner, 0, until, (start, end) => events.push([start, 1], [end, -1]));
    let closed = 0;
    for (const [time, change] of events.sort((a, b) => a[0] - b[0] || a[1] - b[1])) {
      if (closed === owners.length) this.ends.push(time);
      closed += change;
      if (closed === owners.length) this.starts.push(this.ends.at(-1) === time ? (this.ends.pop(), this.starts.pop()) : time);
    }
    this.starts.forEach((start, fold) => this.#saved.push(this.#saved[fold] + (this.ends[fold] - start) * (1 - FOLDED_SHARE)));
  }

  #foldAt(time) { return firstWhere(0, this.ends.length, (fold) => this.ends[fold] > time); }
  isFolded(time) { return this.starts[this.#foldAt(time)] < time; }

  place(time) {
    const fold = this.#foldAt(time);
    return time - this.#saved[fold] - Math.max(time - (this.starts[fold] ?? Infinity), 0) * (1 - FOLDED_SHARE);
  }

  time(place) {
    const fold = firstWhere(0, this.ends.length, (one) => this.ends[one] - this.#saved[one + 1] > place), time = place + this.#saved[fold];
    return time > this.starts[fold] ? this.starts[fold] + (time - this.starts[fold]) / FOLDED_SHARE : time;
  }
}

// Whose shifts the machines and the operators work. One that never closes has none.
function shiftOwners() {
  const owners = calendar.week ? [...new Set(calendar.shiftOwner.slice(0, firstTool))] : [];
  return owners.filter((owner) => calendar.weekly.first[owner + 1] > calendar.weekly.first[owner]);
}
