package kafka

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strings"
	"syscall"

	kafkago "github.com/segmentio/kafka-go"
)

// Errors that callers tell apart with errors.Is.
var (
	// ErrSequence means that the batch was refused because its sequence does not
	// follow the producer's last one in that partition.
	ErrSequence = errors.New("the batch's sequence is not the next one")
	// ErrProducerForgotten means that the broker no longer knows the producer, and takes
	// its next batch only at sequence 0, as Kafka did before 2.5. Such an error is also an
	// ErrSequence. A broker that gives its usual code for a wrong sequence instead shows
	// only by ErrSequence on a batch that does come next.
	ErrProducerForgotten = errors.New("the broker has forgotten the producer, and demands sequence 0")
	// ErrTooLarge means that the batch was refused because it is larger than the topic takes.
	ErrTooLarge = errors.New("the batch is too large for the topic")
	// ErrTopicReplaced means that the topic does not have the id that it is pinned to: see [Client.Pin].
	ErrTopicReplaced = errors.New("the topic has been replaced by another of the same name")
	// ErrFenced means that the batch was refused because the partition has seen a
	// later epoch of the producer.
	ErrFenced = errors.New("the producer's epoch is out of date")
	// ErrOutOfRange means that the offset is before the partition's start or past
	// its end.
	ErrOutOfRange = errors.New("the offset is outside the partition")
	// ErrNoTopic means that the broker does not know the topic or partition.
	ErrNoTopic = errors.New("no such topic or partition")
	// ErrRebalancing means that the group has moved on from the member's generation.
	ErrRebalancing = errors.New("the group is rebalancing")
	// ErrDenied means that trying again will not help until somebody changes
	// credentials, certificates, ACLs or settings. The message says which.
	ErrDenied = errors.New("denied")
)

// explainedError is an error that reads as one line for an operator, and still matches
// its causes.
type explainedError struct {
	line   string
	causes []error
}

func (e *explainedError) Error() string   { return e.line }
func (e *explainedError) Unwrap() []error { return e.causes }

func denied(cause error, format string, args ...any) error {
	return &explainedError{fmt.Sprintf(format, args...), []error{ErrDenied, cause}}
}

// The operations of Kafka's ACLs.
const (
	opRead            = "Read"
	opWrite           = "Write"
	opCreate          = "Create"
	opDelete          = "Delete"
	opDescribe        = "Describe"
	opDescribeConfigs = "DescribeConfigs"
)

// refusal explains an error code, or returns nil for 0. The operation is the one
// that an ACL must grant on the resource, and detail is the broker's own message.
func (c *Client) refusal(code int16, operation, resource, detail string) error {
	cause := kafkago.Error(code)
	if cause != kafkago.TopicAuthorizationFailed && cause != kafkago.GroupAuthorizationFailed && cause != kafkago.ClusterAuthorizationFailed {
		return explainCode(code, operation, resource, detail)
	}
	cure := "grant this user an ACL for it (docs/security.md lists them)"
	if c.config.usesIAM() {
		cure = "allow it in the IAM policy of this role or user (docs/security.md has the policy)"
	}
	return denied(cause, "Kafka denies %s on %s: %s", operation, resource, cure)
}

// explainCode is refusal for a code that is not about the user's rights.
func explainCode(code int16, operation, resource, detail string) error {
	if code == 0 {
		return nil
	}
	cause := kafkago.Error(code)
	text := strings.ToLower(cause.Title())
	if text == "" {
		text = fmt.Sprintf("error %d", code)
	}
	if detail != "" {
		text += fmt.Sprintf(" (%q)", detail)
	}
	e := &explainedError{fmt.Sprintf("%s on %s: Kafka answered %s", strings.ToLower(operation), resource, text), []error{cause}}
	switch cause { //nolint:exhaustive // the others need no more than their name
	case kafkago.PolicyViolation:
		if operation == opWrite { // Event Hubs answers so to a write that it has throttled for too long
			e.line += ": check that this user is within the host's quota"
			break
		}
		fallthrough
	case kafkago.InvalidReplicationFactor, kafkago.InvalidPartitionNumber, kafkago.InvalidTopic, kafkago.InvalidConfiguration:
		return denied(cause, "%s: check TOPIC_PREFIX, PARTITIONS and REPLICATION_FACTOR, or create the topic yourself", e.line)
	case kafkago.InvalidSessionTimeout:
		return denied(cause, "%s: set KAFKA_SESSION_TIMEOUT between the brokers' group.min.session.timeout.ms and group.max.session.timeout.ms", e.line)
	case kafkago.InconsistentGroupProtocol:
		return denied(cause, "%s is in use by another application: set KAFKA_GROUP to a name of Stowage's own", resource)
	case kafkago.MessageSizeTooLarge, kafkago.RecordListTooLarge:
		e.line += fmt.Sprintf(": raise the topic's max.message.bytes to at least %d", MaxBatchBytes)
		e.causes = append(e.causes, ErrTooLarge)
	case kafkago.NotEnoughReplicas, kafkago.NotEnoughReplicasAfterAppend:
		e.line += ": bring brokers back until the topic has its min.insync.replicas in sync"
	case kafkago.UnknownProducerId:
		e.line += ": it has forgotten the producer and demands sequence 0: use Kafka 2.5 or later"
		e.causes = append(e.causes, ErrSequence, ErrProducerForgotten)
	case kafkago.OutOfOrderSequenceNumber, kafkago.DuplicateSequenceNumber:
		e.causes = append(e.causes, ErrSequence)
	case kafkago.InvalidProducerEpoch, kafkago.ProducerFenced:
		e.causes = append(e.causes, ErrFenced)
	case kafkago.RebalanceInProgress, kafkago.IllegalGeneration, kafkago.UnknownMemberId:
		e.causes = append(e.causes, ErrRebalancing)
	case kafkago.OffsetOutOfRange:
		e.causes = append(e.causes, ErrOutOfRange)
	case kafkago.UnknownTopicOrPartition:
		e.line, e.causes = resource+" does not exist", append(e.causes, ErrNoTopic)
	}
	return e
}

// refusalAt is refusal for a partition.
func (c *Client) refusalAt(code int16, operation string, p Partition, detail string) error {
	if code == 0 {
		return nil
	}
	if kafkago.Error(code) == kafkago.TopicAuthorizationFailed {
		return c.refusal(code, operation, "topic "+p.Topic, detail)
	}
	return c.refusal(code, operation, "partition "+p.String(), detail)
}

// closedByPeer reports whether the other side closed the connection.
func closedByPeer(err error) bool {
	return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) ||
		errors.Is(err, syscall.ECONNRESET) || errors.Is(err, syscall.EPIPE)
}

// explainUnreachable explains why no connection could be made.
func (c *Client) explainUnreachable(address string, err error) error {
	reason := err
	if op, ok := errors.AsType[*net.OpError](err); ok {
		reason = op.Err
	}
	line := fmt.Sprintf("cannot reach Kafka at %s (%v): check KAFKA_BROKERS, and that the broker is running", address, reason)
	if !c.isSeed(address) {
		line = fmt.Sprintf("cannot reach the Kafka broker that advertises itself as %s (%v): "+
			"if it is running, set its advertised.listeners to an address that this machine can reach", address, reason)
	}
	return &explainedError{line, []error{err}}
}

// explainHandshake explains a failure of the TLS handshake or of the first request.
func (c *Client) explainHandshake(address string, err error) error {
	_, wrongName := errors.AsType[x509.HostnameError](err)
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	_, notTLS := errors.AsType[tls.RecordHeaderError](err)
	op, _ := errors.AsType[*net.OpError](err)
	switch {
	case wrongName:
		return denied(err, "the certificate of Kafka at %s is for another name (%v): connect by a name that it lists, or reissue it", address, err)
	case untrusted:
		return denied(err, "the certificate of Kafka at %s is not trusted (%v): set KAFKA_TLS_CA to the authority that signed it, or renew it", address, err)
	case op != nil && op.Op == "remote error":
		return denied(err, "Kafka at %s refused the TLS handshake (%v): set KAFKA_TLS_CERT and KAFKA_TLS_KEY to a client certificate that it trusts", address, op.Err)
	case notTLS:
		return denied(err, "Kafka at %s does not speak TLS: unset KAFKA_TLS, or use the port of its TLS listener", address)
	case errors.Is(err, errWantsTLS):
		return denied(err, "Kafka at %s expects TLS: set KAFKA_TLS=true", address)
	case errors.Is(err, errNotKafka):
		return denied(err, "the server at %s is not a Kafka broker: check KAFKA_BROKERS", address)
	case errors.Is(err, os.ErrDeadlineExceeded) || errors.Is(err, context.DeadlineExceeded):
		return fmt.Errorf("no answer from Kafka at %s: check that the broker is healthy, and that KAFKA_TLS matches its listener: %w", address, err)
	case c.config.TLS != nil:
		return fmt.Errorf("no TLS session with Kafka at %s: unless it is restarting, check that this listener uses TLS (KAFKA_TLS) and accepts KAFKA_TLS_CERT: %w", address, err)
	default:
		return fmt.Errorf("no session with Kafka at %s: unless it is restarting, check whether this listener needs KAFKA_TLS=true: %w", address, err)
	}
}

// explainLostConnection explains a failure on a connection that was set up.
func (c *Client) explainLostConnection(cn *conn, err error) error {
	if errors.Is(err, errVersion) {
		return err
	}
	if closedByPeer(err) && !cn.hasAnswered && c.config.SASL == nil {
		return fmt.Errorf("the connection to Kafka at %s closed at the first request: unless it is restarting, "+
			"it wants a login: set KAFKA_SASL_MECHANISM, with KAFKA_SASL_USERNAME and KAFKA_SASL_PASSWORD or the KAFKA_OAUTH_ variables: %w", cn.address, err)
	}
	return fmt.Errorf("lost the connection to Kafka at %s: %w", cn.address, err)
}
