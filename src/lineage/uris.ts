import { v5 } from 'uuid';
import type { Location } from '../common/paths';

/** Part of every generated URI: it can never change. */
const NAMESPACE = Buffer.from('6f1c0a523b7e4d0c9a41d58e27b3c6f4', 'hex');
const GENERATED_ID = /(?:^|:)([0-9a-f]{8}-[0-9a-f]{4}-5[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12})$/i;
const ABSOLUTE_URI = /^[a-z][a-z0-9+.-]*:(?:[\w\-.~:/?#[\]@!$&'()*+,;=]|%[0-9a-f]{2})+$/i;

/** The UUID in the URI of the GUID that was minted at that place. */
export function generatedId(repositoryUuid: string, minted: Location): string {
  return v5(Buffer.from(`${repositoryUuid.toLowerCase()}\n${minted.revision}\n${minted.path}`), NAMESPACE);
}

export function spellUri(id: string, entity: string): string {
  return entity === '' ? `urn:uuid:${id}` : `tag:${entity}:${id}`;
}

/** The UUID in a URI that may be a generated one, whichever entity its author had set. */
export function generatedIdIn(uri: string): string | undefined {
  return GENERATED_ID.exec(uri)?.[1]?.toLowerCase();
}

export function isValidUri(text: string): boolean {
  return ABSOLUTE_URI.test(text) && text.indexOf('#') === text.lastIndexOf('#');
}
