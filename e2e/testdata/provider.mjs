// Runs npm's oidc-provider on loopback. It is given one client and invented
// accounts, and keeps its defaults otherwise. It prints its issuer, reads the
// client's redirect address from standard input, and ends when that closes.
import { once } from "node:events";
import { createServer } from "node:http";
import { createRequire } from "node:module";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { pathToFileURL } from "node:url";

const installed = createRequire(join(process.env.E2E_OIDC_PROVIDER, "package.json"));
const { default: Provider } = await import(pathToFileURL(installed.resolve("oidc-provider")));

const server = createServer().listen(0, "127.0.0.1");
await once(server, "listening");
const issuer = `http://127.0.0.1:${server.address().port}`;
const input = createInterface({ input: process.stdin });
input.on("close", () => process.exit());
console.log(`issuer ${issuer}`);
const [redirect] = await once(input, "line");

const provider = new Provider(issuer, {
  clients: [{ client_id: "consentdesk", client_secret: "a secret for tests", redirect_uris: [redirect] }],
  claims: { email: ["email", "email_verified"], profile: ["name"] },
  findAccount: (_, login) => ({
    accountId: login,
    claims: () => ({ sub: login, email: `${login}@test.example`, email_verified: true, name: `Invented ${login}` }),
  }),
});
server.on("request", provider.callback());
console.log("ready");
