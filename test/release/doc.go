// Package release holds today's code to the two promises made to users: a program that follows
// the last release's manual keeps working, and what any release stored goes on with no event
// changed. Its tests build the releases from git history.
//
// A release judges only the levels that it runs. The newest level may decide otherwise.
package release
