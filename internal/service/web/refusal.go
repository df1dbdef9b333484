package web

import (
	"encoding/json"
	"fmt"
	"net/http"
)

// refusal is an answer other than 200. Its message names the cause and the cure, and never another tenant.
type refusal struct {
	status  int
	message string
}

func refuse(status int, format string, arguments ...any) *refusal {
	return &refusal{status, fmt.Sprintf(format, arguments...)}
}

func badRequest(format string, arguments ...any) *refusal {
	return refuse(http.StatusBadRequest, format, arguments...)
}

// writeHeader starts the answer, for a body of the given type.
func (f *refusal) writeHeader(w http.ResponseWriter, contentType string) {
	w.Header().Set("Content-Type", contentType)
	switch f.status {
	case http.StatusUnauthorized:
		w.Header().Set("WWW-Authenticate", `Bearer realm="stowage"`)
	case http.StatusTooManyRequests, http.StatusServiceUnavailable:
		w.Header().Set("Retry-After", "1")
	}
	w.WriteHeader(f.status)
}

func (f *refusal) write(w http.ResponseWriter) {
	f.writeHeader(w, jsonType)
	_ = json.NewEncoder(w).Encode(map[string]string{"error": f.message}) // it fails only if the client has gone
}
