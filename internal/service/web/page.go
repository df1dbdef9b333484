package web

import "encoding/json"

// maxPageBytes of JSON end a page of any list. The entry that passes the bound is the page's last.
const maxPageBytes = 1 << 20

// pageRoom is what a page can still take.
type pageRoom struct {
	entries, bytes int
	exhausted      bool // an entry was left for the next page
}

// take reports whether the page has room for an entry, and if so counts the entry.
func (r *pageRoom) take(entry any) bool {
	r.exhausted = r.entries <= 0 || r.bytes <= 0
	if r.exhausted {
		return false
	}
	encoded, _ := json.Marshal(entry) // if this fails, so does the whole page
	r.entries--
	r.bytes -= len(encoded)
	return true
}
