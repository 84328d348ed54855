export const MERGEINFO = 'svn:mergeinfo';

/** What svnmerge.py kept on a branch's root, before Subversion 1.5 tracked merges. */
export const SVNMERGE_INTEGRATED = 'svnmerge-integrated';

export const SVNMERGE_BLOCKED = 'svnmerge-blocked';

export const EXTERNALS = 'svn:externals';

export const KEYWORDS = 'svn:keywords';

/** No property can have this name. It stands for all but those that record merges, with a digest of each value. */
export const OTHER_PROPERTIES = '*';

export const MIME_TYPE = 'svn:mime-type';
