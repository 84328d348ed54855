import { testLives } from '../support/team-lives';

// The lives are in two files, so that two workers share them.
testLives(0, 2);
