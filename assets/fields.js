// Native controls: the Field component of layouts/controls.py, the sliders' scales, and keeping both in step with the study.
(() => {
  const epi = (window.epi ??= {});
  const LOG_STOPS = 200;
  const values = {}; // by field, as the server last gave them
  const refused = new Map(); // by field: the study's value when the typed one was refused
  let dragged = null;

  const significant = (number, digits) => Number(number.toPrecision(digits));
  const twins = (field) => document.querySelectorAll(`[data-field="${CSS.escape(field)}"]`);

  // A value beyond a slider's usual span widens it.
  function scaleOf(slider, number) {
    let low = Number(slider.dataset.low);
    let high = values[slider.dataset.field]?.high ?? Number(slider.dataset.high);
    const before = slider.scale?.usual === `${low} ${high}` ? slider.scale : null;
    const usual = `${low} ${high}`;
    if (number > high) high = before && number <= before.high ? before.high : significant(2 * number, 1);
    if (number > 0 && number < low) low = before && number >= before.low ? before.low : significant(number / 10, 1);
    return { low, high, usual, first: Number(slider.dataset.zero) };
  }

  function place(slider, text) {
    const number = Number(text);
    const { low, high, first } = (slider.scale = scaleOf(slider, number));
    const step = low ? 1 : 10 ** Math.floor(Math.log10(high / 80));
    Object.assign(slider, { min: low || first ? 0 : step, max: low ? LOG_STOPS + first : high, step });
    slider.value = low && number ? first + Math.round((LOG_STOPS * Math.log(number / low)) / Math.log(high / low)) : number;
    slider.setAttribute("aria-valuetext", `${text} ${slider.dataset.unit}`);
  }

  function read(slider) {
    const { low, high, first } = slider.scale;
    const position = Number(slider.value);
    if (!low || position < first) return position;
    return significant(low * (high / low) ** ((position - first) / LOG_STOPS), 3);
  }

  function show(element) {
    const { field, hint, usual } = element.dataset;
    const value = values[field ?? hint];
    if (hint) {
      const words = value?.hint ?? usual;
      if (element.textContent !== words) element.textContent = words;
    } else if (value && !epi.isPending(field) && element !== dragged) {
      if (element.type === "range") place(element, value.text);
      else if (element.type === "checkbox") element.checked = value.text === "1";
      else if (!element.typing && !refused.has(field) && element.value !== value.text) element.value = value.text;
    }
  }

  function errorSlot(name) {
    const slots = [name, name.split(":")[0]].map((key) => document.querySelector(`[data-error="${CSS.escape(key)}"]`));
    return slots.find(Boolean);
  }

  function setError(name, words) {
    const slot = errorSlot(name);
    if (slot) slot.textContent = words;
    for (const element of twins(name)) element.setAttribute("aria-invalid", Boolean(words));
    if (words && twins(name).length) refused.set(name, values[name]?.text);
    else refused.delete(name);
    return Boolean(slot);
  }

  function changed(element) {
    const { field } = element.dataset;
    let value = element.type === "checkbox" ? String(Number(element.checked)) : element.value;
    if (element.type === "range") {
      value = String(read(element));
      element.setAttribute("aria-valuetext", `${value} ${element.dataset.unit}`);
      for (const twin of twins(field)) if (twin !== element) twin.value = value;
    }
    element.typing = false;
    if (field.startsWith("draft:")) epi.files.chosen(field, value);
    else epi.edit(field, value);
  }

  const isTyped = (element) => element.type === "text" || element.type === "textarea";
  document.addEventListener("input", ({ target }) => {
    if (!target.dataset.field) return;
    if (target.type === "range") changed(target);
    else if (isTyped(target)) target.typing = true;
  });
  document.addEventListener("change", ({ target }) => {
    if (target.dataset.field && target.type !== "range") changed(target);
  });
  document.addEventListener("focusout", ({ target }) => (target.typing = false));
  document.addEventListener("pointerdown", ({ target }) => (dragged = target.type === "range" ? target : null));
  for (const event of ["pointerup", "pointercancel"]) document.addEventListener(event, () => (dragged = null));

  epi.fields = {
    number: (field) => Number(values[field]?.text),
    setError,
    update(fresh, afresh) {
      Object.assign(values, fresh);
      for (const [field, text] of refused) if (afresh || values[field]?.text !== text) setError(field, "");
      document.querySelectorAll("[data-field], [data-hint]").forEach(show);
    },
  };

  const option = ([value, label]) =>
    Array.isArray(label)
      ? React.createElement("optgroup", { key: value, label: value }, label.map(option))
      : React.createElement("option", { key: value, value }, label);

  (window.layouts ??= {}).Field = ({ id, tag, attributes, options }) => {
    const element = React.useRef();
    React.useLayoutEffect(() => show(element.current));
    return React.createElement(tag, { ...attributes, id, ref: element }, options?.map(option));
  };
})();
