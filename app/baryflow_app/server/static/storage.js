// The tab's own storage (see runtime/storage.py). No other tab can read it, and it ends with the tab.

const STORAGE_PREFIX = `baryflow ${location.pathname} `;

// A browser may be full, or forbid storage altogether.
const tabStorage = {
  get(name) {
    try {
      return sessionStorage.getItem(STORAGE_PREFIX + name) ?? "";
    } catch {
      return "";
    }
  },
  set(name, text) {
    try {
      if (text) sessionStorage.setItem(STORAGE_PREFIX + name, text);
      else sessionStorage.removeItem(STORAGE_PREFIX + name);
      return true;
    } catch {
      return !text;
    }
  },
  clear() {
    try {
      for (const key of Object.keys(sessionStorage)) if (key.startsWith(STORAGE_PREFIX)) sessionStorage.removeItem(key);
    } catch {}
  },
};

// The quota counts characters, so five base-64 digits go into two characters of 15 bits.
const DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
const DIGIT_VALUES = new Uint8Array(128);
[...DIGITS].forEach((digit, value) => (DIGIT_VALUES[digit.charCodeAt(0)] = value));

function squeeze(base64) {
  const groups = Math.floor(base64.replace(/=+$/, "").length / 5);
  const codes = new Uint16Array(2 * groups);
  for (let group = 0; group < groups; group++) {
    let bits = 0;
    for (let at = 5 * group; at < 5 * group + 5; at++) bits = (bits << 6) | DIGIT_VALUES[base64.charCodeAt(at)];
    codes[2 * group] = bits >> 15;
    codes[2 * group + 1] = bits & 0x7fff;
  }
  return base64 && `${base64.slice(5 * groups)} ${new TextDecoder("utf-16le").decode(codes)}`;
}

function unsqueeze(text) {
  const start = text.indexOf(" ") + 1;
  const digits = new Uint8Array(5 * ((text.length - start) >> 1));
  for (let at = start, to = 0; to < digits.length; at += 2) {
    const bits = (text.charCodeAt(at) << 15) | text.charCodeAt(at + 1);
    for (let shift = 24; shift >= 0; shift -= 6) digits[to++] = DIGITS.charCodeAt((bits >> shift) & 63);
  }
  return new TextDecoder().decode(digits) + text.slice(0, Math.max(start - 1, 0));
}

kinds.storage = (context) => {
  let atRisk = false;
  addEventListener("beforeunload", (event) => atRisk && !connection.lost && event.preventDefault());
  context.receive = ({ ticket, read, write, content }) => {
    if (read) {
      const outdated = tabStorage.get(`state of ${read}`) === "old";
      if (outdated) tabStorage.set(`state of ${read}`, "new");
      context.send({ ticket, content: unsqueeze(tabStorage.get(read)), outdated });
    } else if (write) {
      const stored = tabStorage.set(write, squeeze(content));
      // The two words are equally long, so that a full storage can still take the second.
      tabStorage.set(`state of ${write}`, content && (stored ? "new" : "old"));
      // The next copy waits for this answer, so a drag of large inputs does not flood the line.
      setTimeout(() => context.send({ ticket, stored }), Math.min(content.length / 5000, 1500));
    } else {
      tabStorage.clear();
      context.send({ ticket });
    }
  };
  return (props) => (atRisk = props.at_risk);
};
