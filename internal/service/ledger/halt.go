package ledger

import (
	"fmt"
	"strings"

	"github.com/stowage/stowage/internal/kafka"
)

const (
	haltPrefix = "halted: "
	noteFormat = haltPrefix + "epoch %d needs "
	resetNote  = "a reset"
)

// HaltError is a fault that no retry mends: going on could repeat or change an answer.
type HaltError struct {
	cause   error
	upgrade bool // an upgrade is the cure; otherwise a reset is

	NewInput   bool  // the items topic was replaced
	InputStart int64 // the first offset of the new one
}

func (h *HaltError) Error() string { return h.cause.Error() }
func (h *HaltError) Unwrap() error { return h.cause }

// NeedsReset returns a halt that `stowage reset` cures.
func NeedsReset(format string, args ...any) error {
	return &HaltError{cause: fmt.Errorf(format, args...)}
}

// NeedsUpgrade returns a halt that only a later release cures.
func NeedsUpgrade(cause error) error { return &HaltError{cause: cause, upgrade: true} }

// Cure says what the operator must do for the partition.
func (h *HaltError) Cure(index int32) string {
	if h.upgrade {
		return "upgrade this consumer; a reset would not help"
	}
	return fmt.Sprintf("run `stowage reset --partition %d`, which says what it gives up", index)
}

// Note returns the text that the owner commits with the halted partition's offset. `stowage reset`
// refuses a partition without one.
func (h *HaltError) Note(epoch int16) string {
	needs := resetNote
	if h.upgrade {
		needs = "an upgrade"
	}
	return fmt.Sprintf(noteFormat+"%s: %.500s", epoch, needs, h)
}

// HaltCause returns what a commit's note says of a halt, if it reports one.
func HaltCause(commit kafka.Commit) (cause string, halted bool) {
	return strings.CutPrefix(commit.Note, haltPrefix)
}

// HaltedEpoch returns the epoch that a commit's note says has halted, and whether a reset is the cure.
func HaltedEpoch(commit kafka.Commit) (epoch int16, halted, needsReset bool) {
	_, err := fmt.Sscanf(commit.Note, noteFormat, &epoch)
	return epoch, err == nil, strings.HasPrefix(commit.Note, fmt.Sprintf(noteFormat, epoch)+resetNote)
}
