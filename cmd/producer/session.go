package main

import (
	"context"
	"fmt"
	"time"

	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/tools/send"
)

// noticeAfter is how long --wait is silent.
const noticeAfter = 5 * time.Second

// connection has the flags of every command.
type connection struct {
	Wait    bool          `help:"Wait for the answers and sum them up. Exit with 1 if a record was rejected or a command did nothing."`
	Timeout time.Duration `default:"1m" help:"How long to keep trying a write while Kafka is away, and to wait for a consumer that makes no progress."`
}

// session is a command's access to the pipeline.
type session struct {
	*send.Sender

	client *kafka.Client
	topics config.Topics
}

// sent describes what a command has sent.
type sent struct {
	what    string // follows the word "Sent"
	tenant  string // "" if there are several
	warning string // a further line, or ""

	cureForDuplicates string // follows the answers if some item was a duplicate, or ""
}

// use connects, lets run send about that many records, and says what was sent. Then it gives the answers, or says how to see them.
func (c connection) use(ctx context.Context, streams cli.Streams, records int64, run func(*session) (sent, error)) error {
	settings, err := config.LoadKafka(nil)
	if err != nil {
		return err
	}
	s := &session{client: kafka.New(settings.Broker), topics: settings.Topics}
	defer s.client.Close()
	var answers *send.Answers
	var noted *send.SentRecords
	if c.Wait {
		answers, err = send.Expect(ctx, s.client, s.topics, settings.Group)
		if err != nil {
			return fmt.Errorf("%w\nNothing was sent, since --wait must read the output topics", err)
		}
		noted = &answers.Sent
	}
	progress := cli.NewProgress(streams.Err, "Sending", records)
	s.Sender, err = send.Connect(ctx, send.Config{
		Log: s.client, Topic: s.topics.Items, Timeout: c.Timeout, Sent: noted,
		OnRetry: func(err error) {
			cli.Printf(streams.Err, "%s\nTrying again for up to %s.\n", cli.Printable(err.Error()), c.Timeout)
		},
		OnWritten: func(_ int64, records int) { progress.Add(int64(records)) },
	})
	var result sent
	if err == nil {
		result, err = run(s)
	}
	progress.Close()
	if err != nil {
		return err
	}
	cli.Printf(streams.Err, "Sent %s to %s.\n", cli.Printable(result.what), s.topics.Items)
	if result.warning != "" {
		cli.Printf(streams.Err, "%s\n", result.warning)
	}
	if c.Wait {
		return c.await(ctx, streams, answers, result)
	}
	cli.Printf(streams.Err, "See the answers with `%s`, or give --wait next time.\n", result.watchCommand())
	return nil
}

func (c connection) await(ctx context.Context, streams cli.Streams, answers *send.Answers, result sent) error {
	notice := time.AfterFunc(noticeAfter, func() {
		cli.Printf(streams.Err, "Waiting for the consumer, until it has made no progress for %s.\n", c.Timeout)
	})
	outcome, err := answers.Await(ctx, c.Timeout)
	notice.Stop()
	outcome.Write(streams.Err)
	if outcome.HasDuplicates() && result.cureForDuplicates != "" {
		cli.Linef(streams.Err, "%s", result.cureForDuplicates)
	}
	switch {
	case err != nil:
		return fmt.Errorf("%w\nKafka has what was sent, so do not send it again. See the answers later with `%s`", err, result.watchCommand())
	case outcome.Failed():
		return cli.ErrReported
	}
	return nil
}

func (s sent) watchCommand() string {
	command := "stowage watch --from-beginning"
	if s.tenant != "" {
		command += " --tenant " + cli.Printable(send.ShellWord(s.tenant))
	}
	return command
}
