package web

import (
	"encoding/json"
	"io"
	"net/http"
	"strconv"

	"github.com/stowage/stowage/internal/service/outputs"
)

// eventWriter writes the format of server-sent events. An event's JSON has no line break.
type eventWriter struct {
	w          http.ResponseWriter
	namesStart bool // the client does not know where the stream starts, and could not resume before its first event
	isHead     bool
	started    bool
	err        error // the client has gone, or has read nothing for writeTimeout
}

func (o *eventWriter) deliver(d *delivery) {
	answerWithin(o.w, 0)
	if o.namesStart {
		o.namesStart = false
		o.write("id: ", strconv.FormatInt(d.after, 10), "\n\n")
	}
	for i := range d.events {
		e := &d.events[i]
		if e.Type == outputs.GapType {
			o.write("event: gap\n")
		}
		if e.Seq > 0 {
			o.write("id: ", strconv.FormatInt(e.Seq, 10), "\n")
		}
		o.write("data: ", e.JSON, "\n\n")
	}
	o.send()
}

// end tells of a refusal in the stream, or returns it if the stream has not started.
func (o *eventWriter) end(refused *refusal) *refusal {
	if !o.started {
		return refused
	}
	data, _ := json.Marshal(map[string]any{"status": refused.status, "error": refused.message}) // a number and a string can always be marshalled
	o.send("event: end\ndata: ", string(data), "\n\n")
	return nil
}

func (o *eventWriter) write(parts ...string) {
	if !o.started {
		o.started = true
		o.w.Header().Set("Content-Type", "text/event-stream")
		o.w.Header().Set("X-Accel-Buffering", "no") // or nginx would hold the events back
		_, o.err = io.WriteString(o.w, ":\n\n")     // some clients report no response until its body has begun
	}
	for _, part := range parts {
		const pieceBytes = 32 << 10 // each piece is copied, and the copy lives until the client has read it
		for o.err == nil && part != "" {
			piece := part[:min(len(part), pieceBytes)]
			part = part[len(piece):]
			_, o.err = io.WriteString(o.w, piece)
		}
	}
}

// send writes the parts, and flushes all that has been written.
func (o *eventWriter) send(parts ...string) {
	answerWithin(o.w, 0)
	o.write(parts...)
	if o.err == nil {
		o.err = http.NewResponseController(o.w).Flush()
	}
	if o.isHead {
		o.err = http.ErrBodyNotAllowed
	}
}
