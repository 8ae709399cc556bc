// A CRM that catches up on the requests and closes the open one, through a client generated
// from the API's description. It prints one line of JSON for each answer.
import { pathToFileURL } from "node:url";

const [client, baseUrl, phone] = process.argv.slice(2);
const { Api } = await import(pathToFileURL(client));
const { api } = new Api({ baseUrl, securityWorker: () => ({ headers: { Authorization: `Bearer ${process.env.KEY}` } }) });

const changes = await api.listRequests();
const [open] = changes.data.requests;
const closed = await api.closeRequest(open.reference, { outcome: "done", reason: "Stopped in the loan system" });
const since = await api.listRequests({ after: changes.data.next });
const found = await api.findCustomers({ phone });

console.log(JSON.stringify({ ticket: open.ticket, was: open.state, now: closed.data.state, changed: since.data.requests.length }));
console.log(JSON.stringify({ stopped: found.data.customers[0].consents[0].stopped }));
