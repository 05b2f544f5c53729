// Runs flight/ under MicroPython, between standard input and output.
// Arguments: the interpreter's folder, the flight folder, and "fixed" or "float".
import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";

const [interpreter, flight, arithmetic] = process.argv.slice(2);

// Bytes cross between the two languages as hexadecimal text.
const GLUE = `
from flight.executive import Executive
from flight.packets.framing import Deframer, framed
if ${arithmetic === "float" ? "True" : "False"}:
    import ulab
    from flight.twin.filter import FloatFilter as Filter
else:
    from flight.kalman.filter import Filter

executive, deframer = Executive(Filter), Deframer()

def feed(text):
    packets = [deframer.take(byte) for byte in bytes.fromhex(text)]
    return b"".join([framed(executive.handle(packet)) for packet in packets if packet]).hex()
`;

function copy(files, from, to) {
  files.mkdir(to);
  for (const entry of fs.readdirSync(from, { withFileTypes: true })) {
    const [source, target] = [path.join(from, entry.name), `${to}/${entry.name}`];
    if (entry.isDirectory()) copy(files, source, target);
    else if (entry.name.endsWith(".py")) files.writeFile(target, fs.readFileSync(source));
  }
}

try {
  const { loadMicroPython } = await import(pathToFileURL(path.join(interpreter, "micropython.mjs")));
  const url = path.join(interpreter, "micropython-ulab.wasm");
  const python = await loadMicroPython({ url, stdout: console.error });
  copy(python.FS, flight, "/flight");
  python.runPython(GLUE);
  const feed = python.globals.get("feed");
  for await (const data of process.stdin) {
    process.stdout.write(Buffer.from(feed(data.toString("hex")), "hex"));
  }
} catch (error) {
  // Left to itself, Node would print the whole minified interpreter.
  console.error(String(error.message).trim());
  process.exit(1);
}
