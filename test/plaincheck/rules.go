package main

import (
	"go/ast"
	"go/token"
	"regexp"
	"slices"
	"strings"
)

type finding struct {
	at     token.Pos
	advice string
}

const (
	hiddenStatement = "give this statement a line of its own; a header may only get an error or a value to test"
	hiddenLoopState = "declare this before the loop; a header holds only what the loop counts or tests"
	eagerCall       = "cmp.Or makes this call whatever came before it; use an early return"
	vagueTestName   = "start the test's name with its subject"
)

// notASubject matches test names that open as a sentence does.
var notASubject = regexp.MustCompile(`^Test(A[A-Z][a-z]|(An|The|What|When|Who|Whoever|Each|Every|Nothing|Nobody|It|There)[A-Z0-9])`)

func check(file *ast.File) (findings []finding) {
	if ast.IsGenerated(file) {
		return nil
	}
	ast.Inspect(file, func(node ast.Node) bool {
		switch n := node.(type) {
		case *ast.IfStmt:
			if n.Init != nil && !getsValueToTest(n.Init, n.Cond) {
				findings = append(findings, finding{n.Init.Pos(), hiddenStatement})
			}
		case *ast.SwitchStmt:
			if n.Init != nil && !getsValueToTest(n.Init, testedBy(n)...) {
				findings = append(findings, finding{n.Init.Pos(), hiddenStatement})
			}
		case *ast.TypeSwitchStmt:
			if n.Init != nil && !getsValueToTest(n.Init, n.Assign) {
				findings = append(findings, finding{n.Init.Pos(), hiddenStatement})
			}
		case *ast.ForStmt:
			if n.Init != nil && !startsLoopVariable(n) {
				findings = append(findings, finding{n.Init.Pos(), hiddenLoopState})
			}
		case *ast.CallExpr:
			if call := eagerArgument(n); call != nil {
				findings = append(findings, finding{call.Pos(), eagerCall})
			}
		case *ast.FuncDecl:
			if notASubject.MatchString(n.Name.Name) {
				findings = append(findings, finding{n.Name.Pos(), vagueTestName})
			}
		}
		return true
	})
	return findings
}

// testedBy returns the expressions that decide which case of a switch runs.
func testedBy(s *ast.SwitchStmt) (tested []ast.Node) {
	if s.Tag != nil {
		return []ast.Node{s.Tag}
	}
	for _, clause := range s.Body.List {
		for _, condition := range clause.(*ast.CaseClause).List {
			tested = append(tested, condition)
		}
	}
	return tested
}

// getsValueToTest allows "v := f()" if v is tested, and "v, err = f()" or "v, ok = m[k]" if err or ok is.
func getsValueToTest(init ast.Stmt, tested ...ast.Node) bool {
	assignment, ok := init.(*ast.AssignStmt)
	if !ok {
		return false
	}
	if assignment.Tok == token.DEFINE {
		return mentionsAny(assignment.Lhs, tested...)
	}
	last, ok := assignment.Lhs[len(assignment.Lhs)-1].(*ast.Ident)
	if !ok || len(assignment.Rhs) != 1 {
		return false
	}
	isOutcome := strings.HasPrefix(last.Name, "err") || (last.Name == "ok" && len(assignment.Lhs) > 1)
	return isOutcome && mentionsAny([]ast.Expr{last}, tested...)
}

func startsLoopVariable(loop *ast.ForStmt) bool {
	assignment, ok := loop.Init.(*ast.AssignStmt)
	if !ok {
		return false
	}
	for _, value := range assignment.Rhs {
		if _, isLiteral := ast.Unparen(value).(*ast.CompositeLit); isLiteral {
			return false
		}
	}
	if loop.Cond != nil && mentionsAny(assignment.Lhs, loop.Cond) {
		return true
	}
	return loop.Post != nil && mentionsAny(assignment.Lhs, loop.Post)
}

// mentionsAny reports whether one of the variables appears in one of the nodes.
func mentionsAny(variables []ast.Expr, nodes ...ast.Node) bool {
	var names []string
	for _, variable := range variables {
		if name, ok := variable.(*ast.Ident); ok {
			names = append(names, name.Name)
		}
	}
	for _, node := range nodes {
		for part := range ast.Preorder(node) {
			if name, ok := part.(*ast.Ident); ok && slices.Contains(names, name.Name) {
				return true
			}
		}
	}
	return false
}

// eagerArgument returns the first call after the first argument of cmp.Or, or nil. Comparisons are what
// cmp.Or is made for, and are left alone.
func eagerArgument(call *ast.CallExpr) *ast.CallExpr {
	if qualifier, name := calledName(call); qualifier != "cmp" || name != "Or" || len(call.Args) == 0 {
		return nil
	}
	for _, argument := range call.Args[1:] {
		inner, ok := argument.(*ast.CallExpr)
		if !ok {
			continue
		}
		if _, name := calledName(inner); name != "Compare" {
			return inner
		}
	}
	return nil
}

// calledName returns "a" and "B" for a call of a.B.
func calledName(call *ast.CallExpr) (qualifier, name string) {
	selector, ok := call.Fun.(*ast.SelectorExpr)
	if !ok {
		return "", ""
	}
	if left, ok := selector.X.(*ast.Ident); ok {
		qualifier = left.Name
	}
	return qualifier, selector.Sel.Name
}
