import { AccessDeniedError, ConfigurationError } from "../common/errors.js";

/** Node's codes for a certificate that it does not accept are OpenSSL's names. */
const UNTRUSTED = /^(?!ERR_).*(CERT|UNABLE_TO_)|^INVALID_(CA|PURPOSE)$|^PATH_LENGTH_EXCEEDED$/;
const OURS_REFUSED = /alert (bad certificate|unsupported certificate|certificate \w+|unknown ca|access denied)/;
const NO_AGREEMENT = /alert (handshake failure|protocol version|insufficient security)|unsupported protocol/;

/** The error for a socket's fault that no retry would mend. In TLS 1.3 one may come after the handshake. */
export function tlsFailure(name: string, cause: NodeJS.ErrnoException): Error | undefined {
  const { code = "", message } = cause;
  if (code === "ERR_TLS_CERT_ALTNAME_INVALID") {
    return new ConfigurationError(
      `${name} has a TLS certificate for another host: ${message}. Use a name that it holds, or set hbase.client.netty.tls.verify.server.hostname to false.`,
      { cause },
    );
  }
  if (UNTRUSTED.test(code)) {
    return new ConfigurationError(
      `${name} has a TLS certificate that is not trusted: ${message}. Check that hbase.rpc.tls.truststore.location holds its issuer.`,
      { cause },
    );
  }
  const refusal = OURS_REFUSED.exec(message)?.[1];
  if (refusal !== undefined) {
    return new AccessDeniedError(
      `${name} wants a TLS client certificate that it trusts (${refusal}). Check hbase.rpc.tls.keystore.location, and that the certificate names this host.`,
      { cause },
    );
  }
  if (NO_AGREEMENT.test(message)) {
    return new ConfigurationError(
      `${name} broke off the TLS handshake. Check hbase.rpc.tls.keystore.location, .enabledProtocols and .ciphersuites.`,
      { cause },
    );
  }
  if (/wrong version number|packet length too long/.test(message)) {
    return new ConfigurationError(
      `${name} does not speak TLS, but hbase.client.netty.tls.enabled is true. Check the address, and that setting.`,
      { cause },
    );
  }
  return undefined;
}
