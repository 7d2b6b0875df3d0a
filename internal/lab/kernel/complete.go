package kernel

import (
	"bufio"
	"encoding/json"
	"fmt"
	"go/parser"
	"go/token"
	"io"
	"strconv"
	"strings"
)

// relay copies GoNB's messages to gopls, which are in the Language Server
// Protocol, until client ends.
//
// A cell that ends in "sol." does not parse, so GoNB sends it with no imports,
// and gopls cannot know what sol is. The relay adds them.
func (c *Config) relay(server io.Writer, client io.Reader) error {
	r := bufio.NewReader(client)
	for {
		length := 0
		for header := ""; header != "\r\n"; {
			var err error
			if header, err = r.ReadString('\n'); err != nil {
				return err
			}
			if n, ok := strings.CutPrefix(header, "Content-Length:"); ok {
				if length, err = strconv.Atoi(strings.TrimSpace(n)); err != nil {
					return err
				}
			}
		}
		body, err := io.ReadAll(io.LimitReader(r, int64(length)))
		if err != nil {
			return err
		}
		body = c.amend(body)
		if _, err := fmt.Fprintf(server, "Content-Length: %d\r\n\r\n%s", len(body), body); err != nil {
			return err
		}
	}
}

// goplsSettings turn off the checking of code after each change, whose results
// GoNB does not show, and links to web pages that do not exist.
var goplsSettings = map[string]any{"diagnosticsTrigger": "Save", "staticcheck": false, "linksInHover": false}

// amend returns a message with imports added to any text that it carries.
func (c *Config) amend(body []byte) []byte {
	var message map[string]any
	if json.Unmarshal(body, &message) != nil {
		return body
	}
	params, _ := message["params"].(map[string]any)
	var carriers []any
	switch method := message["method"]; {
	case params == nil:
		return body
	case method == "initialize":
		params["initializationOptions"] = goplsSettings
	case method == "textDocument/didOpen":
		carriers = []any{params["textDocument"]}
	case method == "textDocument/didChange":
		carriers, _ = params["contentChanges"].([]any)
	default:
		return body
	}
	for _, carrier := range carriers {
		if fields, ok := carrier.(map[string]any); ok {
			if text, ok := fields["text"].(string); ok {
				fields["text"] = c.withImports(text)
			}
		}
	}
	amended, err := json.Marshal(message)
	if err != nil {
		return body
	}
	return amended
}

// withImports adds the imports that a cell lacks to its first line, so that
// all else stays where it is. The cell need not parse.
func (c *Config) withImports(src string) string {
	rest, ok := strings.CutPrefix(src, "package main\n")
	if !ok {
		return src
	}
	file, _ := parser.ParseFile(token.NewFileSet(), "main.go", src, parser.AllErrors)
	_, added, _ := c.imports(file)
	if len(added) == 0 {
		return src
	}
	return "package main; import (" + strings.Join(added, "; ") + ")\n" + rest
}
