package gateway

import (
	"cmp"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
)

// Request is a record to append. It keeps no decoded order, which takes several times the memory of its text.
type Request struct {
	message event.Message
	subject subject
	digest  uint32
}

// subject is what a record is about.
type subject struct {
	kind       event.Kind
	tenant, id string
}

func subjectOf(r *event.Record) subject {
	return subject{r.Kind, r.Tenant, strings.Clone(cmp.Or(r.OrderID(), r.ItemID))}
}

// NewRequest returns the request for a message's key and value, which decode to the record. That must name a tenant.
func NewRequest(m *event.Message, record *event.Record, traceparent string) *Request {
	r := &Request{message: event.Message{Key: m.Key, Value: m.Value}, subject: subjectOf(record), digest: record.Digest()}
	if record.Kind.IsCommand() {
		r.message.Headers = append(r.message.Headers, event.Header{Key: event.AcknowledgeHeader, Value: "1"})
	}
	if traceparent != "" {
		r.message.Headers = append(r.message.Headers, event.Header{Key: "traceparent", Value: traceparent})
	}
	return r
}

// record decodes the request's message again.
func (r *Request) record() *event.Record {
	record, _ := event.Decode(&r.message, level.Newest)
	return &record
}
