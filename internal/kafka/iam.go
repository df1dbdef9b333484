package kafka

import (
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"
	"time"

	"github.com/aws/aws-msk-iam-sasl-signer-go/signer"
	"github.com/aws/aws-sdk-go-v2/aws"
	awshttp "github.com/aws/aws-sdk-go-v2/aws/transport/http"
	awsconfig "github.com/aws/aws-sdk-go-v2/config"
	"github.com/aws/aws-sdk-go-v2/credentials"
	"github.com/aws/aws-sdk-go-v2/credentials/ec2rolecreds"
	"github.com/aws/aws-sdk-go-v2/credentials/endpointcreds"
	"github.com/aws/aws-sdk-go-v2/credentials/stscreds"
	"github.com/aws/smithy-go"
	"github.com/aws/smithy-go/logging"
	kafkago "github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/sasl"
)

// MechanismIAM is the value of KAFKA_SASL_MECHANISM for [IAM].
const MechanismIAM = "AWS_MSK_IAM"

const (
	// keysKept is how long keys with no expiry serve while their file cannot be read.
	keysKept   = time.Hour
	howToLogIn = "give this process a role, or set AWS_PROFILE, or AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY"
)

// IAM returns the login to an Amazon MSK cluster in that region. On the wire it is OAUTHBEARER, with a signed URL as
// the token. AWS's SDK finds the credentials, by the process's own environment. No error quotes a secret or a token.
func IAM(region string) sasl.Mechanism { return &iam{region: region} }

type iam struct {
	bearerExchange

	region      string
	credentials renewal[aws.Credentials]
}

func (m *iam) Start(ctx context.Context) (_ sasl.StateMachine, message []byte, err error) {
	keys, err := m.credentials.current(ctx, m.findCredentials,
		noCredentials("no source has answered yet: %s, and check that its source can be reached", howToLogIn))
	if err != nil {
		return nil, nil, err
	}
	token, _, err := signer.GenerateAuthTokenFromCredentialsProvider(ctx, m.region, credentials.StaticCredentialsProvider{Value: keys})
	if err != nil {
		return nil, nil, noCredentials("their source gave an empty key: %s", howToLogIn)
	}
	return m, bearerMessage(token, nil), nil
}

// findCredentials goes through AWS's chain afresh, since a chain that is kept never reads its files again.
// MSK ends a session when its credentials expire, and refuses a short one, so they are renewed at half their life.
func (m *iam) findCredentials(ctx context.Context) (found lease[aws.Credentials], err error) {
	chain, err := awsconfig.LoadDefaultConfig(ctx, awsconfig.WithRegion(m.region), awsconfig.WithLogger(logging.Nop{}))
	if _, ok := errors.AsType[awsconfig.SharedConfigProfileNotExistError](err); ok {
		return found, refusedCredentials("the profile is in none of AWS's files: check AWS_PROFILE, AWS_CONFIG_FILE and AWS_SHARED_CREDENTIALS_FILE")
	} else if err != nil {
		return found, refusedCredentials("AWS's settings cannot be used: check the AWS_ variables and the profile, as with aws sts get-caller-identity")
	}
	keys, err := chain.Credentials.Retrieve(ctx)
	if err != nil {
		return found, explainCredentialsFailure(chain.Credentials, err)
	}
	if !keys.CanExpire {
		return lease[aws.Credentials]{secret: keys, life: keysKept}, nil
	}
	life := time.Until(keys.Expires)
	return lease[aws.Credentials]{keys, life, life / 2}, nil
}

// explainCredentialsFailure neither wraps nor quotes the SDK's error, which can hold all that a source answered.
func explainCredentialsFailure(provider aws.CredentialsProvider, err error) error {
	source, cure := "the profile's source", "check the profile, as with aws sts get-caller-identity"
	switch {
	case aws.IsCredentialsProvider(provider, (*ec2rolecreds.Provider)(nil)): // the chain's last resort
		return refusedCredentials("none are set, and no instance's role was found: %s", howToLogIn)
	case aws.IsCredentialsProvider(provider, (*stscreds.WebIdentityRoleProvider)(nil)):
		source, cure = "the web identity", "check AWS_WEB_IDENTITY_TOKEN_FILE, AWS_ROLE_ARN and the role's trust policy, and that STS can be reached"
	case aws.IsCredentialsProvider(provider, (*endpointcreds.Provider)(nil)):
		source, cure = "the container's endpoint", "check the AWS_CONTAINER_ variables, and that the task or pod has a role"
	}
	refusals := []string{"AccessDenied", "AccessDeniedException", "ExpiredToken", "ExpiredTokenException", "IDPRejectedClaim", "InvalidClientTokenId", "ValidationError"}
	if answer, ok := errors.AsType[smithy.APIError](err); ok && slices.Contains(refusals, answer.ErrorCode()) {
		return refusedCredentials("%s met a refusal (%s): %s", source, answer.ErrorCode(), cure)
	}
	if op, ok := errors.AsType[*net.OpError](err); ok {
		return noCredentials("%s got no connection (%v): %s", source, op.Err, cure)
	}
	if answer, ok := errors.AsType[*awshttp.ResponseError](err); ok {
		return noCredentials("%s gave none (HTTP %d): %s", source, answer.HTTPStatusCode(), cure)
	}
	return noCredentials("%s gave none: %s", source, cure)
}

func noCredentials(format string, args ...any) error {
	return &explainedError{"no AWS credentials: " + fmt.Sprintf(format, args...), []error{errNoToken}}
}

func refusedCredentials(format string, args ...any) error {
	return denied(errNoToken, "%v", noCredentials(format, args...))
}

// rejected explains a broker's refusal of a login. MSK gives one code for all, so only its reason tells those that pass.
func (m *iam) rejected(address, reason string) error {
	if strings.Contains(reason, "Too many connects") {
		return fmt.Errorf("too many IAM logins a second for Kafka at %s: if this lasts, use larger brokers", address)
	}
	m.credentials.renewSoon()
	if strings.Contains(reason, "Session too short") {
		return fmt.Errorf("the AWS credentials expire too soon for Kafka at %s: if this lasts, check that their source renews them", address)
	}
	return denied(kafkago.SASLAuthenticationFailed, "Kafka at %s rejected the %s login: check that the credentials are current and have kafka-cluster:Connect "+
		"(docs/security.md has the policy), that the cluster is in %s (AWS_REGION), and this machine's clock", address, MechanismIAM, m.region)
}
