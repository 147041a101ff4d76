import { conform } from '../../../endpoint/schema.ts';
import { amend, RequestError } from '../../../errors/request-error.ts';
import type { HttpCall } from '../call.ts';

/** The failure with its body as the endpoint's `errors` convert it. A body that does not fit stays, and `issues` say why. */
export async function withDeclaredBody(
  { options: { errors }, endpoint }: HttpCall,
  error: RequestError,
): Promise<RequestError> {
  const { status = 0 } = error;
  const schema = errors?.[status] ?? errors?.[`${Math.floor(status / 100)}XX` as '4XX'] ?? errors?.default;
  if (!schema) return error;
  try {
    return amend(error, { body: await conform(endpoint, 'body', schema, error.body) });
  } catch (thrown) {
    if (!(thrown instanceof RequestError)) throw thrown;
    // The status still decides about retries and tokens, so the failure keeps its kind.
    return amend(error, { issues: thrown.issues, message: `${error.message} Its body is not as declared.` });
  }
}
