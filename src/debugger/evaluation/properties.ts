// The named parts of a value.
import type { Child, ValueInfo } from '../../runtime/values/values.js';
import type { Cdp } from '../../target/cdp.js';
import { ByReference, type Remote } from '../remote-control.js';

type Reach = { cdp: Cdp; remote: Remote };

/** Private fields come first. For a getter, this runs it. */
export async function propertiesOf(reach: Reach, { ref, mayHavePrivates }: ValueInfo): Promise<Child[]> {
  if (ref === undefined) return [];
  const [open, hidden] = await Promise.all([
    reach.remote.call('values.properties', ref),
    mayHavePrivates ? privateFields(reach, ref) : [],
  ]);
  return [...hidden, ...open];
}

/** The runtime in a page cannot see them. */
async function privateFields({ cdp, remote }: Reach, ref: number): Promise<Child[]> {
  const { objectId } = await remote.fetch('values.get', ref);
  const { privateProperties = [] } = await cdp.send('Runtime.getProperties', {
    objectId: objectId!,
    ownProperties: true,
    nonIndexedPropertiesOnly: true,
  });
  const fields = privateProperties.filter(({ value }) => value);
  return remote.call(
    'values.named',
    fields.map(({ name }) => name),
    ...fields.map(({ value }) => new ByReference(value!)),
  );
}
