// MIT Kerberos's GSSAPI library (RFC 2744), by a foreign-function interface.
import { promisify } from "node:util";
import koffi from "koffi";
import { asError, ConfigurationError } from "../common/errors.js";

const LIBRARIES =
  process.platform === "darwin"
    ? ["/opt/homebrew/opt/krb5/lib/libgssapi_krb5.dylib", "/usr/local/opt/krb5/lib/libgssapi_krb5.dylib"]
    : ["libgssapi_krb5.so.2"];

const INITIATE = 1;
const CONTINUE_NEEDED = 1;
export const MUTUAL = 2;
export const REPLAY = 4;
export const SEQUENCE = 8;
export const CONFIDENTIALITY = 16;
export const INTEGRITY = 32;

type Pointer = bigint | null;
/** What a function writes through a pointer. */
type Out<T> = [T];

interface NativeBuffer {
  length: number;
  value: Pointer;
}

export class GssError extends Error {
  /** @param minor Kerberos's own code */
  constructor(
    message: string,
    readonly minor: number,
  ) {
    super(message);
  }
}

function bind() {
  try {
    // The library resolves names and parses files, which may need more than the small stack of an asynchronous call.
    koffi.config({ ...koffi.config(), async_stack_size: 1 << 20 });
  } catch {
    // The application has loaded a library of its own, and so has fixed the sizes.
  }
  const library = loadLibrary();
  const [int, pointer] = ["uint32_t", "void *"];
  const buffer = koffi.pointer(koffi.struct({ length: "size_t", value: pointer }));
  const entry = koffi.struct({ key: "const char *", value: "const char *" });
  const store = koffi.pointer(koffi.struct({ count: int, elements: koffi.pointer(entry) }));
  const [outInt, outBuffer, handle] = [koffi.out("uint32_t *"), koffi.out(buffer), koffi.inout("void **")];
  // Every function returns a major status, and first takes a place for a minor one.
  const declare = (name: string, ...parameters: Parameters<typeof koffi.sizeof>[0][]) =>
    library.func(`gss_${name}`, int, [koffi.out("int32_t *"), ...parameters]);
  const constant = (name: string): Pointer => koffi.decode(library.symbol(name, pointer), pointer);
  // biome-ignore format: one line for each function
  return {
    importName: declare("import_name", buffer, pointer, handle),
    acquire: promisify(declare("acquire_cred_from", pointer, int, pointer, "int", store, handle, pointer, outInt).async),
    initiate: declare("init_sec_context", pointer, handle, pointer, pointer, int, int, pointer, buffer, pointer, outBuffer, outInt, pointer),
    wrap: declare("wrap", pointer, "int", int, buffer, outInt, outBuffer),
    unwrap: declare("unwrap", pointer, buffer, outBuffer, outInt, pointer),
    displayStatus: declare("display_status", int, "int", pointer, koffi.inout("uint32_t *"), outBuffer),
    releaseBuffer: declare("release_buffer", buffer),
    releaseName: declare("release_name", handle),
    releaseCredentials: declare("release_cred", handle),
    deleteContext: declare("delete_sec_context", handle, pointer),
    kerberos: constant("gss_mech_krb5"),
    onlyKerberos: constant("gss_mech_set_krb5"),
    hostBasedName: constant("GSS_C_NT_HOSTBASED_SERVICE"),
    principalName: constant("GSS_KRB5_NT_PRINCIPAL_NAME"),
  };
}

function loadLibrary(): ReturnType<typeof koffi.load> {
  let cause: Error | undefined;
  for (const path of LIBRARIES) {
    try {
      return koffi.load(path);
    } catch (error) {
      cause = asError(error);
    }
  }
  throw new ConfigurationError(
    `Kerberos needs MIT's GSSAPI library, ${LIBRARIES[0]}. Install libgssapi-krb5-2 (Debian) or krb5-libs (Red Hat).`,
    { cause },
  );
}

const gss = bind();

const input = (bytes: Uint8Array) => ({ length: bytes.length, value: bytes.length > 0 ? bytes : null });
const output = (): NativeBuffer => ({ length: 0, value: null });

/** Lends the library's memory to `use`, and then frees it. */
function consume<T>(buffer: NativeBuffer, use: (bytes: Buffer) => T): T {
  try {
    return use(buffer.length > 0 ? Buffer.from(koffi.view(buffer.value, Number(buffer.length))) : Buffer.alloc(0));
  } finally {
    gss.releaseBuffer([0], buffer);
  }
}

const copy = (bytes: Buffer): Buffer => Buffer.from(bytes);

/** A token that is repeated or out of order has only a supplementary status, which is a failure too. */
function check(major: number, [minor]: Out<number>): void {
  if (major === 0) return;
  const text = output();
  if (minor === 0) gss.displayStatus([0], major, 1, null, [0], text);
  else gss.displayStatus([0], minor >>> 0, 2, null, [0], text);
  throw new GssError(consume(text, String).replace(/[\0.]+$/, "") || `GSSAPI status ${major}`, minor);
}

function importName(text: string, type = gss.principalName): Out<Pointer> {
  const [minor, name]: [Out<number>, Out<Pointer>] = [[0], [null]];
  check(gss.importName(minor, input(Buffer.from(text)), type, name), minor);
  return name;
}

export interface Credentials {
  readonly handle: Pointer;
  readonly secondsLeft: number;
  release(): void;
}

/**
 * It may ask the KDC, and so runs off the event loop.
 * @param store where credentials are, as `ccache` and `client_keytab`
 */
export async function acquireCredentials(
  principal: string | undefined,
  store: Readonly<Record<string, string>>,
): Promise<Credentials> {
  const name: Out<Pointer> = principal === undefined ? [null] : importName(principal);
  const elements = Object.entries(store).map(([key, value]) => ({ key, value }));
  const from = elements.length > 0 ? { count: elements.length, elements } : null;
  const [minor, handle, seconds]: [Out<number>, Out<Pointer>, Out<number>] = [[0], [null], [0]];
  try {
    check(await gss.acquire(minor, name[0], 0, gss.onlyKerberos, INITIATE, from, handle, null, seconds), minor);
  } finally {
    gss.releaseName([0], name);
  }
  // An expired ticket's time is negative.
  return { handle: handle[0], secondsLeft: seconds[0] | 0, release: () => gss.releaseCredentials([0], handle) };
}

/** One side of a conversation with one service. It must be released. */
export class GssContext {
  private readonly handle: Out<Pointer> = [null];
  private readonly target: Out<Pointer>;

  constructor(
    service: string,
    private readonly flags: number,
  ) {
    // With no realm, `service/host` is in the one that krb5.conf gives the host, which need not be ours.
    const hostBased = /^[^/@]+\/[^/@]+$/.test(service);
    this.target = hostBased ? importName(service.replace("/", "@"), gss.hostBasedName) : importName(service);
  }

  /** The first token. It may ask the KDC for a ticket, and so runs off the event loop. */
  async begin(credentials: Credentials): Promise<Buffer> {
    const [minor, token]: [Out<number>, NativeBuffer] = [[0], output()];
    const major = await promisify(gss.initiate.async)(...this.step(minor, credentials.handle, null, token, [0]));
    const bytes = consume(token, copy);
    check(major & ~CONTINUE_NEEDED, minor);
    return bytes;
  }

  /** Takes the answer by which the service proves who it is. */
  finish(answer: Uint8Array): void {
    const [minor, token, granted]: [Out<number>, NativeBuffer, Out<number>] = [[0], output(), [0]];
    const major = gss.initiate(...this.step(minor, null, input(answer), token, granted));
    consume(token, () => {});
    check(major, minor);
    if ((granted[0] & this.flags) !== this.flags) throw new GssError("it granted less protection than was asked", 0);
  }

  wrap(message: Uint8Array, encrypt: boolean): Buffer {
    const [minor, encrypted, token]: [Out<number>, Out<number>, NativeBuffer] = [[0], [0], output()];
    check(gss.wrap(minor, this.handle[0], Number(encrypt), 0, input(message), encrypted, token), minor);
    const bytes = consume(token, copy);
    if (encrypt && !encrypted[0]) throw new GssError("a message could not be encrypted", 0);
    return bytes;
  }

  /** The message is only lent to `use`. */
  unwrap<T>(token: Uint8Array, mustBeEncrypted: boolean, use: (message: Buffer) => T): T {
    const [minor, encrypted, message]: [Out<number>, Out<number>, NativeBuffer] = [[0], [0], output()];
    const major = gss.unwrap(minor, this.handle[0], input(token), message, encrypted, null);
    return consume(message, (bytes) => {
      check(major, minor);
      if (mustBeEncrypted && !encrypted[0]) throw new GssError("a message was not encrypted", 0);
      return use(bytes);
    });
  }

  /** Never while `begin` runs. */
  release(): void {
    if (this.handle[0]) gss.deleteContext([0], this.handle, null);
    gss.releaseName([0], this.target);
  }

  private step(minor: Out<number>, credentials: Pointer, answer: unknown, token: NativeBuffer, granted: Out<number>) {
    const { handle, target, flags } = this;
    return [minor, credentials, handle, target[0], gss.kerberos, flags, 0, null, answer, null, token, granted, null];
  }
}
