// The plan's data, times as text, and elements. The user's text only ever becomes a text node.

let data = null, hasDates, secondsPerTick; // which `takeIn` sets
const DAY = 86400;
const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const numbers = new Intl.NumberFormat("en-US", { maximumFractionDigits: 3 });
const byName = new Intl.Collator("en", { numeric: true }).compare;

const $ = (id) => document.getElementById(id);
const range = (count) => Array.from({ length: count }, (_, index) => index);
const clamp = (value, least, most) => Math.max(least, Math.min(most, value));
const count = (size, noun) => `${numbers.format(size)} ${noun}${size === 1 ? "" : "s"}`;
const twoDigits = (number) => String(number).padStart(2, "0");

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  for (const child of children.flat()) if (child !== null && child !== false) node.append(child);
  return node;
}

function swatch(background) {
  const node = element("span", { className: "swatch" });
  node.style.background = background;
  return node;
}

const link = (text, onclick) => element("button", { className: "link", onclick }, text);
const inUnit = (number) => numbers.format(number) + (data.unit ? ` ${data.unit}` : "");

// How many seconds the shop's wall clock is ahead of real time, once it has changed to summer time or back.
const aheadAt = (ticks) => data.clockChanges.findLast(([since]) => since <= Math.round(ticks * secondsPerTick))?.[1] ?? 0;
// The wall clock's readings are handled as if they were UTC, so that the browser's own zone plays no part.
const dateAt = (ticks) => new Date(Math.round(data.zero + ticks * secondsPerTick + aheadAt(ticks)) * 1000);
const ticksAt = (reading) => ((ticks) => ticks - aheadAt(ticks) / secondsPerTick)((reading - data.zero) / secondsPerTick);
// A shop without a time zone is taken to be in the browser's.
const ticksNow = () => (data.realZero === null ? ticksAt(Date.now() / 1000 - new Date().getTimezoneOffset() * 60) : (Date.now() / 1000 - data.realZero) / secondsPerTick);
const midnightBefore = (ticks) => ticksAt(Math.floor(dateAt(ticks) / 1000 / DAY) * DAY);
const isDated = (ticks) => hasDates && Math.abs(ticks * secondsPerTick) < 2e11;

function dayText(ticks, withYear) {
  const date = dateAt(ticks);
  const day = `${WEEKDAYS[date.getUTCDay()]} ${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
  return withYear || date.getUTCFullYear() !== dateAt(0).getUTCFullYear() ? `${day} ${date.getUTCFullYear()}` : day;
}

function clockText(ticks, withSeconds) {
  const date = dateAt(ticks);
  const parts = [date.getUTCHours(), date.getUTCMinutes(), ...(withSeconds ? [date.getUTCSeconds()] : [])];
  return parts.map(twoDigits).join(":");
}

function momentText(ticks) {
  return isDated(ticks) ? `${dayText(ticks)} ${clockText(ticks, data.unit === "s")}` : inUnit(ticks / data.scale);
}

// What is due at midnight is due on the day that ends then.
function dueText(ticks) {
  return isDated(ticks) && clockText(ticks, true) === "00:00:00" ? `${dayText(ticks - 1 / secondsPerTick)} 24:00` : momentText(ticks);
}

// With a unit, as 2 d 3 h 20 min, where a day has 24 hours.
function lengthText(ticks) {
  if (!data.unit || ticks === 0) return inUnit(ticks / data.scale);
  let rest = Math.round(Math.abs(ticks) * secondsPerTick * 1000) / 1000;
  const parts = [];
  for (const [name, size] of [["d", DAY], ["h", 3600], ["min", 60]]) {
    if (rest >= size) parts.push(`${numbers.format(Math.floor(rest / size))} ${name}`);
    rest %= size;
  }
  if (rest > 0 || !parts.length) parts.push(`${numbers.format(rest)} s`);
  return (ticks < 0 ? "−" : "") + parts.join(" ");
}

// For a headline, to the nearest hour once that is fine enough.
function roughLengthText(ticks) {
  const seconds = ticks * secondsPerTick, step = seconds > 30 * DAY ? DAY : seconds > DAY ? 3600 : seconds > 3600 ? 60 : 0;
  return lengthText(data.unit && step ? (Math.round(seconds / step) * step) / secondsPerTick : ticks);
}

function latenessText(ticks) {
  if (ticks === null) return "no due date";
  return ticks === 0 ? "on time" : `${roughLengthText(Math.abs(ticks))} ${ticks > 0 ? "late" : "early"}`;
}
