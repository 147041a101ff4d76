const secretName =
  /auth(?!or(?!i[sz]))|token|secret|pass(?:w|phrase|code|$)|pwd|credential|cookie|session|signature|(?:api|access|private)[-_]?key|^(?:key|pin|otp|jwt|sig|cvv)$/i;

/** Whether a header, parameter or field of this name is likely to hold a credential. */
export function isSecretName(name: string): boolean {
  return secretName.test(name);
}
