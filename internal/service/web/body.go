package web

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"os"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
)

const (
	// bodyTimeout lets the largest order arrive at 35 KB a second.
	bodyTimeout = 15 * time.Second
	// A body counts against these from before its first byte until its request is answered. Handlers hold a few copies of it.
	maxTenantBodyBytes, maxAllBodyBytes = 8 << 20, 32 << 20
	// leastBodyBytes is what any body counts as, so that one tenant's short and slow ones cannot take all the connections.
	leastBodyBytes = 16 << 10
)

var refusedBodyTenant = &refusal{http.StatusForbidden, "the body names another tenant than the route or the token: leave tenant out of the body"}

func newBodies() *limiter { return newLimiter("bytes of bodies", maxTenantBodyBytes, maxAllBodyBytes) }

// readBody sets r.body, which counts against bodies until release is called.
func (r *request) readBody(w http.ResponseWriter, from *http.Request, maxBytes int64, bodies *limiter) (release func(), refused *refusal) {
	if from.ContentLength > maxBytes {
		return nil, bodyTooLarge(maxBytes)
	}
	expected := from.ContentLength
	if expected < 0 { // it comes in chunks
		expected = maxBytes
	}
	releaseExpected, refused := bodies.take(r.account(), max(expected, leastBodyBytes))
	if refused != nil {
		return nil, refused
	}
	connection := http.NewResponseController(w)
	_ = connection.SetReadDeadline(time.Now().Add(bodyTimeout)) // it fails only if the client has gone
	body, err := io.ReadAll(http.MaxBytesReader(w, from.Body, maxBytes))
	if err != nil {
		releaseExpected()
		return nil, explainBody(err, maxBytes)
	}
	r.body = body
	_ = connection.SetReadDeadline(time.Time{}) // or, after an empty body, the deadline would end the request's context
	answerWithin(w, 0)
	return releaseExpected, nil
}

func bodyTooLarge(maxBytes int64) *refusal {
	return refuse(http.StatusRequestEntityTooLarge, "the body is over this route's limit of %d bytes: send less at once", maxBytes)
}

func explainBody(err error, maxBytes int64) *refusal {
	_, tooLarge := errors.AsType[*http.MaxBytesError](err)
	switch {
	case tooLarge:
		return bodyTooLarge(maxBytes)
	case errors.Is(err, os.ErrDeadlineExceeded):
		return refuse(http.StatusRequestTimeout, "the body did not arrive within %v: send it again", bodyTimeout)
	default:
		return badRequest("the body cannot be read (%v): send it again", err)
	}
}

// decoded is a message for the items topic, and what a partition will read in it.
type decoded struct {
	message event.Message
	record  event.Record
	problem *event.Problem // for which the partition will reject the record
}

// record makes a JSON object, such as r.body, into a message of one kind for the request's tenant. An empty object may be left out.
//
// A body can name a tenant or a type in many ways: twice, with escapes, or inside an envelope. So record asks the partitions'
// own decoder, and refuses what that reads as another tenant's or as another kind, which might need another scope.
// Only this message, unchanged, may be appended.
func (r request) record(kind event.Kind, object []byte) (decoded, *refusal) {
	value, refused := withType(kind, object)
	if refused != nil {
		return decoded{}, refused
	}
	var d decoded
	d.message.Key, d.message.Value = event.Address(r.account(), value)
	d.record, d.problem = event.Decode(&d.message, level.Newest)
	mayName := d.record.Tenant == r.account() || r.reach != namedTenant && r.caller.SeesAll()
	switch {
	case d.record.Tenant == "" && !isName(r.account()):
		return decoded{}, badRequest("%.40q cannot be a tenant's name: give 1 to %d bytes of UTF-8 text, with no control character", r.account(), event.MaxNameBytes)
	case d.record.Tenant == "" && d.problem != nil:
		return decoded{}, badRequest("%s", d.problem.Message)
	case !mayName:
		return decoded{}, refusedBodyTenant
	case d.record.Kind != kind && (d.record.Kind != event.KindUnknown || d.problem == nil):
		return decoded{}, badRequest("the body has the type %s, and this route takes %s: leave type out of the body", d.record.Kind, kind)
	}
	return d, nil
}

// isName reports whether any record can reach a tenant.
func isName(tenant string) bool {
	var flush event.Message
	flush.Key, flush.Value = event.Address(tenant, `{"type":"flush"}`)
	_, problem := event.Decode(&flush, level.Newest)
	return problem == nil
}

// withType puts a type first in an object. A type that the object has already comes later, and so wins.
func withType(kind event.Kind, object []byte) (string, *refusal) {
	object = bytes.TrimSpace(bytes.TrimPrefix(object, []byte("\ufeff")))
	if len(object) == 0 {
		object = []byte("{}")
	}
	if object[0] != '{' || !json.Valid(object) {
		return "", badRequest("the body is not one JSON object: send the %s record's JSON", kind)
	}
	members, separator := bytes.TrimSpace(object[1:]), ","
	if members[0] == '}' {
		separator = ""
	}
	return `{"type":"` + kind.String() + `"` + separator + string(members), nil
}
