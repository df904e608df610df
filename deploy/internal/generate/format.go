package main

import (
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/ricstack/ricstack/deploy"
)

// lineWidth is the most that goes on a line after its indentation and key.
const lineWidth = 100

// listItem matches up to the next place at which a long value may be broken.
var listItem = regexp.MustCompile(`(\$\{\w+:\+,)?[^,|$]+[,|]?|.`)

// formatVariable returns a variable as YAML. Further lines of a long value get the indentation.
func formatVariable(indentation int, v deploy.Variable) string {
	value := v.Value
	if len(value) > lineWidth || !needsNoQuotes(value) {
		lines := fillLines(listItem.FindAllString(strconv.Quote(value), -1))
		value = strings.Join(lines, "\\\n"+strings.Repeat(" ", indentation))
	}
	if v.Comment != "" {
		value += " # " + v.Comment
	}
	return v.Name + ": " + value
}

// needsNoQuotes reports whether YAML reads the value as the same string, or as a number that prints the same.
func needsNoQuotes(value string) bool {
	if number, err := strconv.ParseFloat(value, 64); err == nil {
		return strconv.FormatFloat(number, 'f', -1, 64) == value && len(value) < 7
	}
	if strings.HasPrefix(value, ":") {
		return false // ":8080" is legal without them, and looks like a mistake
	}
	encoded, err := yaml.Marshal(value)
	return err == nil && string(encoded) == value+"\n"
}

// fillLines joins the items into lines of up to lineWidth characters. It starts no line with a space, which YAML would drop.
func fillLines(items []string) []string {
	lines := []string{""}
	for _, item := range items {
		last := len(lines) - 1
		if lines[last] != "" && len(lines[last])+len(item) > lineWidth && !strings.HasPrefix(item, " ") {
			lines = append(lines, item)
		} else {
			lines[last] += item
		}
	}
	return lines
}
