// Downloads, the clipboard and uploads.

function saveFile({ name, data }) {
  const url = URL.createObjectURL(new Blob([decode(data)]));
  h("a", { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60000);
}

async function copyText(text) {
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    // Browsers offer the clipboard API only on localhost and HTTPS, which a classroom may lack.
    const area = document.body.appendChild(h("textarea", {}, text));
    area.select();
    const copied = document.execCommand("copy");
    area.remove();
    if (!copied) return toast("The browser did not allow copying.");
  }
  toast("Copied to the clipboard.", 3);
}

// Files go up in pieces, each sent when the server has accepted the one before.
kinds.upload = (context, { label, help, accept, multiple }) => {
  const PIECE = 1 << 20;
  const picker = h("input", { type: "file", accept, multiple, "aria-label": label });
  const words = h("span", {}, label);
  const zone = h("label", {}, picker, icon("upload"), words);
  context.el.append(zone);
  describe(picker, help, zone);
  let answer;
  context.receive = (message) => answer(message.accepted);
  const ask = (message) => new Promise((resolve) => ((answer = resolve), context.send(message)));
  const encode = (blob) =>
    new Promise((resolve, reject) => {
      const reader = new FileReader();
      reader.onload = () => resolve(reader.result.split(",").at(-1));
      reader.onerror = () => reject(reader.error);
      reader.readAsDataURL(blob);
    });
  const upload = async (files) => {
    if (!(await ask({ files: files.map(({ name, size }) => ({ name, size })) }))) return;
    for (const [position, file] of files.entries()) {
      for (let start = 0; start < file.size; start += PIECE) {
        words.textContent = `Sending ${file.name}: ${Math.round((100 * start) / file.size)}%`;
        const piece = await encode(file.slice(start, start + PIECE));
        if (!(await ask({ position, piece }))) return;
      }
    }
    await ask({ finished: true });
  };
  picker.onchange = async () => {
    picker.disabled = true;
    await upload([...picker.files]).catch((error) => toast(`The file could not be read: ${error.message}`));
    Object.assign(picker, { value: "", disabled: false });
    words.textContent = label;
  };
};
