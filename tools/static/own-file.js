/* The form of "Analyse your own file". Python reads, checks and fits: see tools/own_file. */
(() => {
  const WORKER = new URL("own-file-worker.js", document.currentScript.src);
  const own = (name) => document.getElementById(`own-${name}`);
  const { kinds, maxBytes } = JSON.parse(own("opening").textContent);
  const form = own("form");

  /* An element. Its children may be strings, which always stay text. */
  function make(tag, properties, ...children) {
    const element = Object.assign(document.createElement(tag), properties);
    element.append(...children);
    return element;
  }

  // Questions

  const readers = new Map(); // for each box of questions, how to read each answer

  function menu(options, chosen) {
    const items = options.map(([value, words]) =>
      make("option", { value: value === null ? "" : JSON.stringify(value) }, words),
    );
    const select = make("select", {}, ...items);
    select.selectedIndex = Math.max(0, options.findIndex(([value]) => value === chosen));
    return select;
  }

  function labelled(id, label, hint, control) {
    const box = make("div", { className: "own-field" }, make("label", { htmlFor: id }, label));
    if (hint) {
      box.append(make("small", { id: `${id}-hint` }, hint));
      control.setAttribute("aria-describedby", `${id}-hint`);
    }
    box.append(Object.assign(control, { id }));
    return box;
  }

  function ticks({ label, options }, before = []) {
    const inputs = options.map(([value]) =>
      make("input", { type: "checkbox", checked: before.includes(value) }),
    );
    const labels = inputs.map((input, i) => make("label", {}, input, " ", options[i][1]));
    const read = () => options.filter((_, i) => inputs[i].checked).map(([value]) => value);
    return [make("fieldset", {}, make("legend", {}, label), ...labels), read];
  }

  function field(id, question, before) {
    const { control, options, label, hint, required } = question;
    if (control === "ticks") return ticks(question, before);
    const input =
      control === "menu"
        ? menu(options, before)
        : make("input", { type: control, min: 0, step: "any", value: before ?? "" });
    input.required = required;
    const parse = { menu: JSON.parse, number: Number, text: String }[control];
    return [labelled(id, label, hint, input), () => input.value.trim() && parse(input.value.trim())];
  }

  /* Fill a box with questions. One that was there already keeps its answer. */
  function ask(box, questions) {
    const before = new Map(readers.get(box)?.map(({ label, read }) => [label, read()]));
    const fields = questions.map((question) => {
      const [element, read] = field(
        `${box.id}-${question.name}`,
        question,
        before.get(question.label),
      );
      return { ...question, element, read };
    });
    readers.set(box, fields);
    box.replaceChildren(...fields.map(({ element }) => element));
  }

  function answers(box) {
    const given = readers.get(box).map(({ name, read }) => [name, read()]);
    return Object.fromEntries(given.filter(([, answer]) => answer.length !== 0));
  }

  // Python

  const python = { worker: null, settle: null, queue: Promise.resolve() };

  function showProgress(text) {
    own("status").textContent = text && `${text}…`;
    own("busy").classList.toggle("own-working", Boolean(text));
  }

  function endPython(problem) {
    python.worker?.terminate();
    python.worker = null;
    python.settle?.({ problem });
  }

  function cannotLoad(cause) {
    endPython(`Python could not be loaded. Check your connection, and try again. (${cause})`);
  }

  function startPython() {
    const worker = new Worker(WORKER);
    worker.onerror = (event) => cannotLoad(event.message ?? "The page's worker did not start.");
    worker.onmessage = ({ data: { step, reply, unloaded, failed, fatal } }) => {
      const problem = `Python met an error that it did not expect. (${failed})`;
      if (step) showProgress(step);
      else if (unloaded !== undefined) cannotLoad(unloaded);
      else if (fatal) endPython(problem);
      else python.settle(reply ?? { problem });
    };
    return worker;
  }

  async function send(action, task, request, file) {
    if (location.protocol === "file:") {
      return { problem: "This page must come from a web server. Start one with: make serve" };
    }
    if (file?.size > maxBytes) {
      return { problem: `${file.name} is larger than the limit of ${maxBytes / 1e6} MB.` };
    }
    const content = await file?.arrayBuffer().catch(() => null);
    if (content === null) {
      return { problem: `${file.name} has been changed or moved. Pick it again.` };
    }
    showProgress(task);
    python.worker ??= startPython();
    python.worker.postMessage({ action, task, request, content });
    return new Promise((settle) => (python.settle = settle));
  }

  // The state of the form

  let file = null; // the one picked, or one made of the typed table
  let columns = {}; // the user's corrections, as the readers' columns= takes them
  let correctedFor = ""; // the kind and the file's name. A mended file keeps its corrections
  let editing = null; // the column whose menu was last changed, and how things stood before that
  let version = 0; // counts the requests, so that a reply to an older one is dropped
  let estimating = false;

  const kindName = () => answers(own("kind")).kind;
  const kind = () => kinds[kindName()];
  const way = () => form.elements.way.value;
  const reading = () => ({
    kind: kindName(),
    file: file?.name,
    columns,
    settings: answers(own("settings")),
  });

  /* Ask Python, one thing at a time, and show the reply unless the form has moved on. */
  function run(action, task, request, show) {
    clearResult();
    const mine = ++version;
    estimating = action === "estimate";
    python.queue = python.queue.then(async () => {
      if (mine !== version) return;
      const reply = await send(action, task, request, file);
      showProgress("");
      if (mine !== version) return;
      estimating = false;
      if (reply.problem) showProblem(reply.problem, action === "look" ? look : estimate);
      else show(reply);
    });
  }

  function clearResult() {
    if (estimating) version++;
    own("result").hidden = own("retry").hidden = true;
    own("problem").replaceChildren();
  }

  function showProblem(text, retry) {
    own("problem").replaceChildren(make("p", { className: "own-problem" }, text));
    Object.assign(own("retry"), { hidden: !retry, onclick: retry });
    own("problem").scrollIntoView({ block: "center" });
    if (retry) own("retry").focus({ preventScroll: true });
  }

  function forgetData() {
    version++;
    file = editing = null;
    clearResult();
    own("check").hidden = true;
    Object.assign(own("ask"), { hidden: way() !== "counts", inert: false });
  }

  // Steps 1 and 2: the kind, and the data

  function useFile(chosen) {
    forgetData();
    file = chosen;
    const source = `${kindName()} ${file?.name}`;
    if (source !== correctedFor) {
      correctedFor = source;
      columns = {};
      ask(own("settings"), []);
      ask(own("questions"), []);
    }
    if (file) look();
  }

  function showAsPicked(chosen) {
    const picked = new DataTransfer();
    if (chosen) picked.items.add(chosen);
    own("file").files = picked.files;
  }

  function useTable() {
    useFile(new File([own("table").value], "table.csv"));
  }

  function showWay() {
    for (const part of form.querySelectorAll("[data-way]")) {
      part.hidden = !part.dataset.way.includes(way());
    }
    for (const input of own("counts").querySelectorAll("input")) input.disabled = way() !== "counts";
    useFile(way() === "file" ? own("file").files[0] : null);
  }

  function templateItem({ name, layout, text }) {
    const href = `data:text/csv;charset=utf-8,${encodeURIComponent(text)}`;
    const link = make("a", { href, download: `${name}.csv` }, `${name}.csv`);
    const button = make("button", { type: "button", ariaLabel: `Try it: ${name}.csv` }, "Try it");
    button.onclick = () => {
      form.elements.way.value = "file";
      showAsPicked(new File([text], link.download));
      showWay();
    };
    return make("li", {}, link, `, with ${layout} `, button);
  }

  function showKind() {
    const { about, chapter, counts, templates } = kind();
    own("about").textContent = about;
    own("chapter").href = `${chapter}.html`;
    own("templates").replaceChildren(...templates.map(templateItem));
    own("table").placeholder = templates[0]?.text.split("\n", 3).join("\n") ?? "";
    own("file").value = "";
    ask(own("counts"), counts);
    for (const radio of form.elements.way) {
      radio.parentElement.hidden = !(radio.value === "counts" ? counts : templates).length;
    }
    own("ways").hidden = !templates.length;
    if (!templates.length) form.elements.way.value = "counts";
    else if (!counts.length && way() === "counts") form.elements.way.value = "file";
    showWay();
  }

  // What was understood

  function look() {
    own("ask").inert = true; // its questions are about the last reading
    run("look", "Reading your data", reading(), showReading);
  }

  function correct(corrected) {
    columns = corrected;
    editing = null;
    look();
  }

  function message(className, opening, { text, choices }) {
    const buttons = choices.map((choice) =>
      make("button", { type: "button", onclick: () => correct(choice.columns) }, choice.label),
    );
    return make("div", { className }, make("p", {}, make("b", {}, opening), " ", text), ...buttons);
  }

  /* The corrections, once this column has this role. The empty role is none of the reader's. */
  function withRole({ header, said, reply }, role) {
    const current = { ...reply.taken, ...said };
    const corrected = { ...said };
    for (const old of [...Object.keys(kind().roles), "ignore"]) {
      if (!current[old]?.includes(header)) continue;
      corrected[old] = current[old].filter((other) => other !== header);
      if (role && !corrected[old].length) delete corrected[old]; // the reader may guess it again
    }
    if (role) {
      const place = (name) => reply.columns.findIndex((column) => column.header === name);
      const shared = [...kind().several, "ignore"].includes(role);
      const others = shared ? (current[role] ?? []).filter((other) => other !== header) : [];
      const next = others.findIndex((other) => place(other) > place(header));
      others.splice(next < 0 ? others.length : next, 0, header);
      corrected[role] = others;
    }
    return corrected;
  }

  function columnMenu({ header, title, sample }, place, reply) {
    const options = [["", "None of these"], ...Object.entries(kind().roles), ["ignore", "Leave out"]];
    const having = (roles) => options.find(([role]) => roles[role]?.includes(header));
    const select = menu(options, (having(columns) ?? having(reply.taken))?.[0]);
    select.onchange = () => {
      // Arrow keys choose each role on the way. Those must not be taken from other columns.
      if (editing?.header !== header) editing = { header, said: columns, reply };
      columns = withRole(editing, JSON.parse(select.value));
      look();
    };
    return labelled(`own-column-${place}`, title, `${sample.join(", ")}, …`, select);
  }

  function showReading(reply) {
    const { refusal, doubts = [], description = "", columns: found = [] } = reply;
    const focused = own("check").contains(document.activeElement) && document.activeElement.id;
    const notes = refusal
      ? [message("own-problem", "This cannot be read yet.", refusal)]
      : doubts.map((doubt) => message("own-doubt", "Please check:", doubt));
    own("messages").replaceChildren(...notes);
    Object.assign(own("description"), { textContent: description, hidden: !description });
    own("menus").replaceChildren(...found.map((column, i) => columnMenu(column, i, reply)));
    if (reply.more) own("menus").append(`The last ${reply.more} columns have no menu.`);
    own("columns").hidden = !found.length;
    own("reset").hidden = !Object.keys(columns).length;
    own("columns").open ||= notes.length > 0;
    own("more").open ||= own("messages").textContent.includes("the setting");
    ask(own("settings"), reply.settings);
    if (!refusal) ask(own("questions"), reply.questions);
    Object.assign(own("ask"), { hidden: Boolean(refusal), inert: false });
    own("check").hidden = false;
    const again = focused && document.getElementById(focused);
    (again && !again.hidden ? again : own("check").querySelector("h3")).focus();
  }

  // Step 3: the estimate

  function estimate() {
    const report = {
      title: own("title").value.trim() || undefined,
      data: own("private").checked ? false : undefined,
    };
    const given = answers(own(way() === "counts" ? "counts" : "questions"));
    run("estimate", "Estimating", { ...reading(), answers: given, report }, showResult);
  }

  /* The answer, the warnings, the picture and the table are the report's own. */
  function showResult({ refusal, report, code }) {
    if (refusal) return showProblem(`There is no estimate. ${refusal.text}`);
    const page = new DOMParser().parseFromString(report, "text/html");
    const answer = make("p", { className: "own-sentence" }, page.querySelector(".answer").textContent);
    const warnings = [...page.querySelectorAll(".warnings li")].map((item) =>
      message("own-doubt", "Warning:", { text: item.textContent, choices: [] }),
    );
    const { src, alt } = page.querySelector("img");
    own("answer").replaceChildren(answer, ...warnings, make("img", { src, alt }));
    const estimates = page.querySelector("[aria-label=Estimates]");
    own("estimates").replaceChildren(estimates.previousElementSibling, estimates);
    URL.revokeObjectURL(own("report").href);
    own("report").href = URL.createObjectURL(new Blob([report], { type: "text/html" }));
    own("code").textContent = code;
    own("typed").hidden = way() !== "table";
    own("result").hidden = false;
    own("result").querySelector("h3").focus({ preventScroll: true });
    own("result").scrollIntoView();
  }

  const options = Object.entries(kinds).map(([name, { label }]) => [name, label]);
  ask(own("kind"), [{ name: "kind", label: "Kind of survey", control: "menu", options }]);
  own("kind").onchange = showKind;
  own("ways").onchange = showWay;
  own("file").onchange = () => useFile(own("file").files[0]);
  own("file").onclick = () => showAsPicked(null); // or the same file, mended, would go unnoticed
  own("file").oncancel = () => showAsPicked(file);
  own("table").oninput = forgetData;
  own("read").onclick = useTable;
  own("settings").onchange = look;
  own("reset").onclick = () => correct({});
  own("stop").onclick = () => endPython("Stopped.");
  form.oninput = clearResult;
  form.onsubmit = (event) => {
    event.preventDefault();
    if (!own("ask").hidden && !own("ask").inert) estimate();
  };
  showKind();
  form.hidden = false;
})();
