{{/* The variables of the ConfigMap, as YAML. */}}
{{- define "stowage.env" -}}
{{- if hasKey .Values.env "HTTP_ADDR" }}{{ fail "env.HTTP_ADDR cannot be set: the Service and the probes use port 8080" }}{{ end -}}
{{- $env := dict "HTTP_ADDR" ":8080" "TOPIC_PREFIX" (include "stowage.name" .) -}}
{{- with dig "limits" "memory" "" .Values.resources -}}
  {{- $mebibytes := mul (regexFind "^[0-9]+" . | atoi) (ternary 1024 1 (hasSuffix "Gi" .)) -}}
  {{- $_ := set $env "GOMEMLIMIT" (printf "%dMiB" (div (mul $mebibytes 900) 1024)) -}}
{{- end -}}
{{- if .Values.tls.secretName -}}
  {{- $_ := set $env "HTTP_TLS_CERT" "/etc/stowage/tls/tls.crt" -}}
  {{- $_ := set $env "HTTP_TLS_KEY" "/etc/stowage/tls/tls.key" -}}
{{- end -}}
{{- range $name, $value := .Values.env -}}
  {{- /* As JSON, a million is not written 1e+06. An empty variable counts as unset. */ -}}
  {{- $text := ternary $value (toJson $value) (kindIs "string" $value) -}}
  {{- if regexMatch "^\\w*_(PASSWORD|SECRET|TOKEN|SECRET_ACCESS_KEY)=.|://[^/@]*:[^/@]+@|PRIVATE KEY" (print $name "=" $text) -}}
    {{- fail (printf "env.%s holds a secret, which many could read in a ConfigMap: put it in a Secret, and name that in existingSecrets" $name) -}}
  {{- end -}}
  {{- if $text }}{{ $_ := set $env $name $text }}{{ end -}}
{{- end -}}
{{- toYaml $env -}}
{{- end }}

{{/* "true" if the consumers serve HTTPS, and otherwise empty. */}}
{{- define "stowage.https" -}}
{{- if or .Values.tls.secretName .Values.env.HTTP_TLS_CERT .Values.env.HTTP_TLS_CERT_FILE }}true{{ end -}}
{{- end }}

{{/* The ports of the addresses in env, and the extra ones, with spaces between. */}}
{{- define "stowage.configuredPorts" -}}
{{- $ports := toStrings .Values.networkPolicy.extraPorts -}}
{{- range $name, $value := include "stowage.env" . | fromYaml -}}
  {{- if regexMatch "(?i)(_URL|_URI|_BROKERS|^https?_proxy)$|^AWS_ENDPOINT_URL" $name -}}
    {{- range regexFindAll "(:|%3A)[0-9]{1,5} *([/,?&]|$)" $value -1 -}}
      {{- $ports = append $ports (trimPrefix "%3A" . | regexFind "[0-9]+") -}}
    {{- end -}}
    {{- if regexMatch "(^|,) *http://([^/@]*@)?[^:/,]+([/,?]|$)" $value }}{{ $ports = append $ports "80" }}{{ end -}}
  {{- end -}}
{{- end -}}
{{- uniq $ports | join " " -}}
{{- end }}
