// Markdown as React elements, with no HTML text at any step. Markup in the source is shown as it was written.

import { Lexer, type MarkedToken, type Token } from 'marked';
import { Fragment, type ReactNode, useMemo } from 'react';

const longest = 200_000;

export function Markdown({ text }: { text: string }) {
  const content = useMemo(
    () => (text.length > longest ? <pre className="code">{text}</pre> : draw(Lexer.lex(text))),
    [text],
  );
  return <div className="markdown">{content}</div>;
}

const draw = (tokens: Token[] = []): ReactNode =>
  tokens.map((token, i) => <Fragment key={i}>{element(token as MarkedToken)}</Fragment>);

const entities: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', nbsp: '\u00a0' };
const unescape = (text: string) => text.replace(/&(amp|lt|gt|quot|nbsp);/g, (_, name: string) => entities[name] ?? '');

function link(href: string, content: ReactNode) {
  if (!/^(https?:\/\/|mailto:)/i.test(href)) return content;
  return (
    <a href={href} title={href} target="_blank" rel="noreferrer">
      {content}
    </a>
  );
}

function element(token: MarkedToken): ReactNode {
  switch (token.type) {
    case 'heading':
      return token.depth === 1 ? <h3>{draw(token.tokens)}</h3> : <h4>{draw(token.tokens)}</h4>;
    case 'paragraph':
      return <p>{draw(token.tokens)}</p>;
    case 'blockquote':
      return <blockquote>{draw(token.tokens)}</blockquote>;
    case 'code':
      return <pre className="code">{token.text}</pre>;
    case 'list': {
      const items = token.items.map((item, i) => <li key={i}>{draw(item.tokens)}</li>);
      return token.ordered ? <ol start={token.start || 1}>{items}</ol> : <ul>{items}</ul>;
    }
    case 'table':
      return (
        <div className="card table scroll">
          <table>
            <thead>
              <tr>
                {token.header.map((cell, i) => (
                  <th key={i}>{draw(cell.tokens)}</th>
                ))}
              </tr>
            </thead>
            <tbody>
              {token.rows.map((row, r) => (
                <tr key={r}>
                  {row.map((cell, i) => (
                    <td key={i} className="prose">
                      {draw(cell.tokens)}
                    </td>
                  ))}
                </tr>
              ))}
            </tbody>
          </table>
        </div>
      );
    case 'hr':
      return <hr />;
    case 'br':
      return <br />;
    case 'strong':
      return <strong>{draw(token.tokens)}</strong>;
    case 'em':
      return <em>{draw(token.tokens)}</em>;
    case 'del':
      return <del>{draw(token.tokens)}</del>;
    case 'codespan':
      return <code>{token.text}</code>;
    case 'link':
      return link(token.href, draw(token.tokens));
    case 'image':
      return <span className="muted">[image: {token.text || token.href}]</span>;
    case 'text':
      return token.tokens ? draw(token.tokens) : unescape(token.text);
    case 'escape':
      return token.text;
    case 'space':
    case 'def':
      return null;
    default:
      return token.raw;
  }
}
