// What every page shares. Text only ever becomes a text node, never markup.
"use strict";

const byId = (id) => document.getElementById(id);
const data = (id) => JSON.parse(byId(`${id}-data`).textContent);

// After Okabe and Ito, whose colours stay apart for colour-blind readers.
const palette = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6b4c9a", "#8c6d31", "#555555"];
const colour = (index) => palette[index % palette.length];

Chart.defaults.animation = false;
Chart.defaults.maintainAspectRatio = false;
Chart.defaults.locale = "en";
Chart.defaults.elements.point.radius = 0;
Chart.defaults.elements.line.borderWidth = 2;
Chart.defaults.plugins.legend.labels.boxWidth = 14;
Chart.defaults.plugins.legend.labels.filter = (item) => Boolean(item.text);
Chart.defaults.plugins.tooltip.filter = (item) => Boolean(item.dataset.label);
Chart.defaults.scale.grid.color = "#eceff3";

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

const whole = (number) => Math.round(number).toLocaleString("en");
const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;

function figure(number, digits = 4) {
  if (Math.abs(number) >= 10 ** (digits - 1)) return whole(number);
  const rounded = Number(number.toPrecision(digits));
  return rounded !== 0 && Math.abs(rounded) < 1e-4 ? rounded.toExponential(1) : String(rounded);
}

// The first column whose cells are numbers is `numbersFrom`.
function fillTable(table, headings, rows, numbersFrom) {
  const line = (tag, cells) =>
    element("tr", "", ...cells.map((cell, i) => element(tag, i >= numbersFrom ? "number" : "", cell)));
  const body = element("tbody", "");
  for (const cells of rows) body.append(line("td", cells));
  table.replaceChildren(element("thead", "", line("th", headings)), body);
}

function addChart(parent, title, config) {
  const canvas = element("canvas", "");
  canvas.setAttribute("role", "img");
  canvas.setAttribute("aria-label", title);
  parent.append(element("div", "", element("h3", "", title), element("div", "chart", canvas)));
  return new Chart(canvas, config);
}

const axis = (text, more = {}) => ({ title: { display: true, text }, ...more });

const linearAxis = (text) => ({ scale: axis(text, { grace: "5%" }), point: (x, y) => ({ x, y, exact: y }) });

// A logarithmic axis has no 0, so it ends at a floor, and lower numbers are drawn there. Negative numbers get a linear one.
function logAxis(text, numbers) {
  if (numbers.some((number) => number < 0)) return linearAxis(text);
  const most = numbers.reduce((a, b) => Math.max(a, b), 0) || 1;
  const least = numbers.reduce((a, b) => Math.min(a, b), most);
  const floor = 10 ** Math.floor(Math.log10(Math.max(least, most * 1e-6)));
  const ceiling = Math.max(10 * floor, 10 ** Math.ceil(Math.log10(most)));
  const scale = axis(text, {
    type: "logarithmic",
    min: floor,
    max: ceiling,
    ticks: { callback: (at) => (at === floor && least < floor ? "\u2264 " : "") + figure(at) },
    afterBuildTicks: (built) => {
      built.ticks = [];
      for (let power = Math.log10(floor); power < Math.log10(ceiling) + 0.5; ++power)
        built.ticks.push({ value: built.ticks.length ? 10 ** power : floor });
    },
  });
  return { scale, point: (x, y) => ({ x, y: Math.max(y, floor), exact: y }) };
}

const exactTooltip = { callbacks: { label: (item) => `${item.dataset.label}: ${figure(item.raw.exact)}` } };
