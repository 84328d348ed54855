import { type Language, useLanguage } from '../../src/common/language';

// It is imported before all else, whose constants need it.
useLanguage((JSON.parse(document.getElementById('language')?.textContent ?? 'null') as Language | null) ?? undefined);
