package kafka

import (
	"context"
	"fmt"
	"io"
	"slices"
	"sync"
	"time"

	"github.com/segmentio/kafka-go/protocol"
	"github.com/twmb/franz-go/pkg/kbin"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// versionRange is the versions of one request that the client can send.
type versionRange struct{ least, most int16 }

// These requests are encoded by kmsg, because kafka-go's versions have no topic ids.
var (
	metadataVersions    = versionRange{4, 12} // before version 4, asking about a topic can create it
	listOffsetsVersions = versionRange{1, 6}
	produceByName       = versionRange{3, 8}
	produceByID         = versionRange{13, 13}
	// Up to version 10 only the leader answers a fetch. From 11 on any replica does,
	// unless the leader epoch in the request is out of date.
	fetchByName = versionRange{4, 10}
	fetchByID   = versionRange{13, 13}
)

var formatter = kmsg.NewRequestFormatter(kmsg.FormatterClientID(clientID))

// frame is the buffer for a request, and then for its response.
type frame struct{ data []byte }

// A fetch's frame may grow several times as large as a write's, so they are kept apart.
var fetchFrames, produceFrames = sync.Pool{New: newFrame}, sync.Pool{New: newFrame}

func newFrame() any { return new(frame) }

// supports reports whether the broker has a version of the request in that range.
func (cn *conn) supports(api protocol.ApiKey, versions versionRange) bool {
	offered, ok := cn.offered[api]
	return ok && offered.most >= versions.least && offered.least <= versions.most
}

// encode fills the frame with the request, at the newest version in the range that the broker has.
func (f *frame) encode(cn *conn, request kmsg.Request, versions versionRange) error {
	api := protocol.ApiKey(request.Key())
	if !cn.supports(api, versions) {
		return denied(errVersion, "Kafka at %s has no version of %s from %d to %d: use Kafka 2.5 or later", cn.address, api, versions.least, versions.most)
	}
	request.SetVersion(min(versions.most, cn.offered[api].most))
	f.data = formatter.AppendRequest(f.data[:0], request, 0)
	return nil
}

// exchange sends the encoded request and reads its response, whose byte slices point
// into the frame. It notes any throttle time in the response.
func (c *Client) exchange(cn *conn, f *frame, request kmsg.Request) (kmsg.Response, error) {
	if _, err := cn.Write(f.data); err != nil {
		return nil, err
	}
	if _, err := io.ReadFull(cn, f.data[:4]); err != nil {
		return nil, err
	}
	size := int(int32(wire.Uint32(f.data)))
	if size < 4 {
		return nil, errNotKafka
	}
	f.data = slices.Grow(f.data[:0], size)[:size]
	if _, err := io.ReadFull(cn, f.data); err != nil {
		return nil, err
	}
	response, body := request.ResponseKind(), kbin.Reader{Src: f.data[4:]} // after the correlation id
	if response.IsFlexible() {
		kmsg.SkipTags(&body)
	}
	if err := response.ReadFrom(body.Src); err != nil {
		return nil, fmt.Errorf("%w: %w", errNotKafka, err)
	}
	if throttled, ok := response.(kmsg.ThrottleResponse); ok {
		if millis, ahead := throttled.Throttle(); millis > 0 {
			c.noteThrottle(cn, protocol.ApiKey(request.Key()), time.Duration(millis)*time.Millisecond, ahead)
		}
	}
	return response, nil
}

// call encodes a request into the frame, sends it, and returns its response.
func call[R kmsg.Response](c *Client, cn *conn, f *frame, request kmsg.Request, versions versionRange) (typed R, err error) {
	if err := f.encode(cn, request, versions); err != nil {
		return typed, err
	}
	response, err := c.exchange(cn, f, request)
	typed, _ = response.(R)
	return typed, err
}

// callLeader is callAt for a partition's leader. It fails with errLeaderMoved once the leader's term has ended.
func callLeader[R kmsg.Response](ctx context.Context, c *Client, l leader, request kmsg.Request, versions versionRange) (response R, err error) {
	err = l.during(ctx, func(ctx context.Context) error {
		response, err = callAt[R](ctx, c, l.address, request, versions)
		return err
	})
	return response, err
}

// callAt is call on a connection to the broker at that address.
func callAt[R kmsg.Response](ctx context.Context, c *Client, address string, request kmsg.Request, versions versionRange) (response R, err error) {
	err = c.withConn(ctx, address, protocol.ApiKey(request.Key()), func(cn *conn) error {
		response, err = call[R](c, cn, new(frame), request, versions)
		return err
	})
	return response, err
}
