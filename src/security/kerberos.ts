// Logging in to Kerberos, and staying logged in. Credentials are looked up afresh for each new context.
import { execFile } from "node:child_process";
import { randomUUID } from "node:crypto";
import { lookup, lookupService } from "node:dns/promises";
import { access, constants } from "node:fs/promises";
import { isIP } from "node:net";
import { hostname } from "node:os";
import { resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { AccessDeniedError, ConfigurationError } from "../common/errors.js";
import { acquireCredentials, type Credentials, GssContext, GssError } from "./gssapi.js";
import type { Login } from "./settings.js";

/** Codes of MIT's krb5.h. */
const UNKNOWN_SERVICE = -1765328377;
const KDC_UNREACHABLE = -1765328228;
const UNKNOWN_REALM = -1765328230;
const NO_DEFAULT_REALM = -1765328160;

const LONGEST_RENEWAL_WAIT_SECONDS = 12 * 3600;
const REFILL_MILLIS = 250;

/** Puts the host's name for `_HOST`, as Hadoop does. */
export function principalAt(pattern: string, host: string): string {
  return pattern.replace(/(?<=\/)_HOST(?=@|$)/, () => host.toLowerCase());
}

/** The name that reverse DNS gives a host, if it leads back to the same address, as in Java. Or else the host itself. */
export async function canonicalName(host: string, known?: string): Promise<string> {
  try {
    const address = known ?? (await lookup(host)).address;
    const name = (await lookupService(address, 0)).hostname;
    const confirmed = !isIP(name) && (await lookup(name, { all: true })).some((each) => each.address === address);
    return confirmed ? name : host;
  } catch {
    return host;
  }
}

/** One call at a time: a silent KDC must not take every thread of Node's pool, and two must not fill one cache. */
let turn: Promise<unknown> = Promise.resolve();

function inTurn<T>(work: () => Promise<T>): Promise<T> {
  const result = turn.then(work);
  turn = result.catch(() => {});
  return result;
}

/** Begins a context with a service, and gives its first token. The caller releases the context. */
export function beginContext(
  login: Login,
  service: string,
  flags: number,
  signal?: AbortSignal,
): Promise<{ context: GssContext; token: Buffer }> {
  const key = JSON.stringify(login);
  const { keytab } = login;
  const source = sources.get(key) ?? (keytab === undefined ? new TicketCache(login) : new Keytab(login, keytab));
  sources.set(key, source);
  return inTurn(async () => {
    signal?.throwIfAborted();
    let credentials: Credentials | undefined;
    let context: GssContext | undefined;
    try {
      credentials = await source.acquire();
      context = new GssContext(service, flags);
      return { context, token: await context.begin(credentials) };
    } catch (error) {
      context?.release();
      throw error instanceof GssError ? explain(error, source, service) : error;
    } finally {
      credentials?.release();
    }
  });
}

function explain(cause: GssError, source: CredentialSource, service: string): Error {
  const { minor, message } = cause;
  const check = "Check the realm and its KDC in /etc/krb5.conf, or in the file that KRB5_CONFIG names";
  // It may pass, so it is a plain fault, as a socket's is.
  if (minor === KDC_UNREACHABLE) return new Error(`no Kerberos KDC answers. ${check}`, { cause });
  if (minor === UNKNOWN_REALM || minor === NO_DEFAULT_REALM) {
    return new ConfigurationError(`Kerberos is not set up on ${hostname()}: ${message}. ${check}.`, { cause });
  }
  if (minor === UNKNOWN_SERVICE) {
    const setting = service.startsWith("HTTP/")
      ? "the host name in rootDir"
      : "hbase.master.kerberos.principal and hbase.regionserver.kerberos.principal";
    return new ConfigurationError(`The KDC does not know the service ${service}. Check ${setting}.`, { cause });
  }
  return new AccessDeniedError(source.describeFailure(message), { cause });
}

interface CredentialSource {
  acquire(): Promise<Credentials>;
  describeFailure(reason: string): string;
}

const sources = new Map<string, CredentialSource>();

async function ownPrincipal({ principal }: Login): Promise<string | undefined> {
  return principal?.includes("/_HOST") ? principalAt(principal, await canonicalName(hostname())) : principal;
}

/** Its tickets stay in a private cache, which the library fills anew once they are half spent. */
class Keytab implements CredentialSource {
  private cache: string | undefined;

  constructor(
    private readonly login: Login,
    private readonly path: string,
  ) {}

  async acquire(): Promise<Credentials> {
    const path = resolve(this.path.replace(/^FILE:/, ""));
    const principal = await ownPrincipal(this.login);
    const from = (ccache: string) => acquireCredentials(principal, { ccache, client_keytab: `FILE:${path}` });
    // After a refill has failed, the library hides why and makes no other for a while. A new cache has no such past.
    const cached = this.cache === undefined ? undefined : await from(this.cache).catch(() => undefined);
    if (cached !== undefined && cached.secondsLeft > 0) return cached;
    cached?.release();
    await access(path, constants.R_OK).catch((cause) => {
      throw new ConfigurationError(`Cannot read the keytab ${path} on ${hostname()}: ${cause.code}.`, { cause });
    });
    const cache = `MEMORY:${randomUUID()}`;
    const credentials = await from(cache);
    this.cache = cache;
    return credentials;
  }

  describeFailure(reason: string): string {
    const who = this.login.principal === undefined ? "" : ` as ${this.login.principal}`;
    return `Could not log in to Kerberos${who} with the keytab ${this.path}: ${reason}. Check its principals with klist -k, and that its keys are current.`;
  }
}

/** As in Hadoop, `kinit -R` keeps its ticket alive for as long as the KDC allows. */
class TicketCache implements CredentialSource {
  private renewal: NodeJS.Timeout | undefined;
  private hasWorked = false;

  constructor(private readonly login: Login) {}

  async acquire(): Promise<Credentials> {
    const { ticketCache } = this.login;
    const store: Record<string, string> = ticketCache === undefined ? {} : { ccache: ticketCache };
    const principal = await ownPrincipal(this.login);
    const credentials = await acquireCredentials(principal, store).catch(async (error) => {
      if (!this.hasWorked) throw error;
      // An older kinit empties a cache before it fills it.
      await sleep(REFILL_MILLIS);
      return acquireCredentials(principal, store);
    });
    this.hasWorked = true;
    const wait = Math.min(credentials.secondsLeft / 2, LONGEST_RENEWAL_WAIT_SECONDS);
    if (wait >= 1) this.renewal ??= setTimeout(() => this.renew(), 1000 * wait).unref();
    return credentials;
  }

  describeFailure(reason: string): string {
    const whose = this.login.principal === undefined ? "" : ` for ${this.login.principal}`;
    return `There is no valid Kerberos ticket${whose} on ${hostname()}: ${reason}. Run kinit, or give a principal and a keytab in the URL or in hbase.client.keytab.principal and hbase.client.keytab.file.`;
  }

  /** A ticket that cannot be renewed runs out, and the next connection says so. */
  private async renew(): Promise<void> {
    const { ticketCache } = this.login;
    const cache = ticketCache === undefined ? [] : ["-c", ticketCache];
    await promisify(execFile)("kinit", ["-R", ...cache], { timeout: 60_000 }).catch(() => {});
    this.renewal = undefined;
    await inTurn(async () => (await this.acquire()).release()).catch(() => {});
  }
}
