export const MERGEINFO = 'svn:mergeinfo';

/** What svnmerge.py kept on a branch's root, before Subversion 1.5 tracked merges. */
export const SVNMERGE_INTEGRATED = 'svnmerge-integrated';

export const SVNMERGE_BLOCKED = 'svnmerge-blocked';

export const EXTERNALS = 'svn:externals';

export const KEYWORDS = 'svn:keywords';
