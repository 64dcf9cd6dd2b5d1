// The table of stock, typed in or filled from a list.

import { readList } from "./api.js";
import { button, byId, html, show } from "./dom.js";
import { counted, length } from "./figures.js";
import { acceptFiles } from "./files.js";
import { Choices, keepingFocus, notesView } from "./reading.js";

const FIELDS = {
  length: {},
  width: { cell: "for-sheets" },
  height: { cell: "for-blocks" },
  quantity: { placeholder: "any", inputmode: "numeric" },
  cost: { placeholder: "none", inputmode: "decimal", title: "price" },
  material: { cell: "for-materials", placeholder: "any", list: "materials" },
};

const choices = new Choices("stock", readFile);
/** For each table row, the fields of a listed row that the table does not show. */
const unshown = new WeakMap();
let context = { units: "mm", materials: [], blocks: false };
let file = null;
let isUntouched = true;

export function setUpStock() {
  const controls = { zone: byId("stock-card"), opener: byId("choose-stock"), input: byId("stock-file") };
  acceptFiles(controls, (chosen) => {
    file = chosen;
    choices.clear();
    readFile();
  });
  byId("stock-rows").addEventListener("input", () => (isUntouched = false));
  byId("add-stock").addEventListener("click", () => {
    isUntouched = false;
    byId("stock-rows").appendChild(rowView({})).querySelector("input").focus();
  });
}

/** Follows the parts. A table that nobody has edited offers `usual`, or reads its file again. */
export function adaptStock(units, materials, usual) {
  const wanted = { units, materials, blocks: "height" in usual };
  const hasChanged = JSON.stringify(context) !== JSON.stringify(wanted);
  context = wanted;
  show(byId("materials"), materials.map((value) => html("option", { value })));
  if (isUntouched && !file) show(byId("stock-rows"), rowView(usual));
  if (isUntouched && file && hasChanged) readFile();
  showMaterials();
}

/** The rows as typed, each with its inputs by field. */
export const stockRows = () =>
  [...byId("stock-rows").rows].map((row) => ({
    unshown: unshown.get(row),
    inputs: Object.fromEntries([...row.querySelectorAll("input")].map((input) => [input.name, input])),
  }));

function showMaterials() {
  const isUsed = context.materials.length > 0 || stockRows().some((row) => row.inputs.material.value);
  byId("order").classList.toggle("materials", isUsed);
}

function rowView(stock) {
  const cells = Object.entries(FIELDS).map(([name, { cell, title = name, ...attributes }]) => {
    const isSide = ["length", "width", "height"].includes(name);
    const value = isSide && stock[name] ? length(stock[name], context.units) : stock[name];
    const input = html("input", { name, value, "aria-label": `Stock ${title}`, ...attributes });
    return html("td", { class: cell }, input);
  });
  const remove = () => {
    isUntouched = false;
    row.remove();
    byId("add-stock").focus();
  };
  const remover = button("×", remove, { class: "quiet", "aria-label": "Remove this stock" });
  const row = html("tr", { title: stock.id }, cells, html("td", {}, remover));
  unshown.set(row, Object.fromEntries(Object.entries(stock).filter(([name]) => !(name in FIELDS))));
  return row;
}

async function readFile() {
  const materials = context.materials.map((material) => ["material", material]);
  const query = [["units", context.units], ["blocks", String(context.blocks)], ...materials, ...choices.query()];
  let [faults, reading] = [null, null];
  try {
    const list = await readList("stock", file, query);
    isUntouched = true;
    show(byId("stock-rows"), list.stock.map(rowView));
    showMaterials();
    reading = [
      html("p", { class: "summary" }, `${counted(list.stock.length, "row")} from ${file.name}, ${list.reading.source}.`),
      choices.columnsView(list.reading.columns),
      notesView(list.reading),
    ];
  } catch (error) {
    [faults, reading] = [choices.faultsView(error), choices.columnsView(error.columns ?? [])];
  }
  keepingFocus(() => {
    show(byId("stock-faults"), faults);
    show(byId("stock-reading"), reading);
  }, byId("choose-stock"));
}
