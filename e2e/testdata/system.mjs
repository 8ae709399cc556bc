// A system that uses the API through a client generated from its description.
// It prints one line of JSON for each answer.
import { pathToFileURL } from "node:url";

const [client, id] = process.argv.slice(2);
const { Api } = await import(pathToFileURL(client));
const { api } = new Api({ securityWorker: () => ({ headers: { Authorization: `Bearer ${process.env.KEY}` } }) });

const linked = await api.link(id, { phone: "+91 90000 11111", customer: "C-1" });
const yes = await api.check(id, { purpose: "kyc_verification", data: ["pan", "dob"] });
const no = await api.check(id, { data: ["pan", "aadhaar"] });
const watched = await api.watch(id);
const missing = await api.check("CX3nOsuchOne000009").catch((response) => response);

console.log(JSON.stringify({ linked: linked.status, watched: watched.status }));
console.log(JSON.stringify({ yes: yes.data.allowed, no: no.data.allowed }));
console.log(JSON.stringify({ missing: missing.status, code: missing.error.attestr_code }));
