#lang racket
;; The PLT Redex model as a peer. Racket takes a while to compile it, so allow for that:
;;   refsem cross --command 'racket examples/peers/redex-peer.rkt' --bits 32 --timeout 2m
;; The model has a translation of its own, so it gets the declarations' labels and no others.
(require json (only-in redex/reduction-semantics caching-enabled?) "ezpc-redex.rkt")

(struct unsupported (why))

(define (constant c)
  (match c
    [#t 'true]
    [#f 'false]
    [(app string->number (? number? n)) n]
    [_ (raise (unsupported "the model has only `uint` and `bool`"))]))

;; With a prefix, so that no name is one of the model's keywords.
(define (variable x) (string->symbol (string-append "v_" x)))

(define (expression e)
  (match (hash->list e)
    [`((const . ,c)) (constant c)]
    [`((var . ,x)) (variable x)]
    [`((binary ,op ,_ ,a ,b)) (list (string->symbol op) (expression a) (expression b))]
    [`((cond ,_ ,operands ...)) (cons 'cond (map expression operands))]
    [`((read ,x ,index)) (list 'idx (variable x) (expression index))]
    [`((input ,party ,base ,_)) (list 'input (string->number party) (base-type base))]
    [`((coerce ,operand ,_)) (expression operand)]
    [_ (raise (unsupported "the model has only the operators of the figures"))]))

(define (base-type base)
  (if (member base '("uint" "bool"))
      (string->symbol base)
      (raise (unsupported "the model has only `uint` and `bool`"))))

(define (statement s)
  (match (hash->list s)
    [`((decl ,type ,x ,_))
     (define size (if (hash-has-key? type 'length) (list (hash-ref type 'length)) '()))
     `(decl ,(variable x) (,(base-type (hash-ref type 'base)) ,(string->symbol (hash-ref type 'label)) ,@size))]
    [`((assign ,x ,e)) (list 'set (variable x) (expression e))]
    [`((for . ,(hash-table ('counter x) ('first from) ('last to) ('body body))))
     (list 'for (variable x) (constant from) (constant to) (block body))]
    [`((write ,x ,index ,e)) (list 'store (variable x) (expression index) (expression e))]
    [`((if ,guard ,yes ,no)) (list 'if (expression guard) (block yes) (block no))]
    [`((out . ,e)) (list 'out (expression e))]))

;; The model has no empty command, but it has empty loops.
(define (block statements)
  (match statements
    ['() '(for skip 1 0 (out 0))]
    [(list s) (statement s)]
    [(cons s others) (list 'seq (statement s) (block others))]))

(define (answer question)
  (with-handlers ([unsupported? (λ (e) (hasheq 'unsupported (unsupported-why e)))])
    (unless (and (eqv? (hash-ref question 'bits #f) 32) (not (hash-has-key? question 'given)))
      (raise (unsupported "the model runs closed programs at 32 bits")))
    (define inputs (for/list ([party '(|1| |2|)]) (map constant (hash-ref (hash-ref question 'inputs) party))))
    (define outputs (observe (block (hash-ref question 'term)) inputs))
    (hasheq 'outputs (for/list ([c outputs]) (if (number? c) (~a c) (eq? c 'true))))))

(module+ main
  (caching-enabled? #f)
  (for ([line (in-lines)])
    (displayln (jsexpr->string (answer (string->jsexpr line))))
    (flush-output)))
