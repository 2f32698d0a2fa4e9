(* The proved checker and evaluators, as a peer of `refsem cross --command`. This file only reads and writes JSON.
   Beside `outputs`, an answer has the `target` program and the `gates`. *)

module C = Calculus

type json = Yojson.Safe.t

exception Unsupported of string
exception Rejected of string

let member : string -> json -> json = Yojson.Safe.Util.member
let items : json -> json list = function `Null -> [] | other -> Yojson.Safe.Util.to_list other
let extension () : 'a = raise (Unsupported "the extension")
let ( |? ) (result : 'a option) (failure : exn) : 'a = match result with Some it -> it | None -> raise failure

let rec positive (word : int64) : C.positive =
  let half = Int64.shift_right_logical word 1 in
  if half = 0L then XH else if Int64.logand word 1L = 1L then XI (positive half) else XO (positive half)

let natural (word : int64) : C.n = if word = 0L then N0 else Npos (positive word)

let word (n : C.n) : int64 =
  let rec bits : C.positive -> int64 = function
    | XH -> 1L
    | XO half -> Int64.shift_left (bits half) 1
    | XI half -> Int64.succ (Int64.shift_left (bits half) 1)
  in
  match n with N0 -> 0L | Npos p -> bits p

(* Reading *)

let number : json -> C.n = function
  | `Int n when n >= 0 -> natural (Int64.of_int n)
  | `String digits | `Intlit digits -> (
      match Int64.of_string_opt ("0u" ^ digits) with Some word -> natural word | None -> extension ())
  | _ -> extension ()

let numbers : (string, C.n) Hashtbl.t = Hashtbl.create 64
let names : (C.n, string) Hashtbl.t = Hashtbl.create 64

let var (name : json) : C.n =
  let name = Yojson.Safe.Util.to_string name in
  if not (Hashtbl.mem numbers name) then (
    let x = natural (Int64.of_int (Hashtbl.length numbers)) in
    Hashtbl.add numbers name x;
    Hashtbl.add names x name);
  Hashtbl.find numbers name

let const : json -> C.const = function `Bool b -> Truth b | n -> Num (number n)
let base : json -> C.base = function `String "uint" -> Uint | `String "bool" -> Boolean | _ -> extension ()
let party : json -> C.party = function `String "1" -> Party1 | _ -> Party2
let sharing : json -> C.sharing = function `String "A" -> A | _ -> B
let label : json -> C.label = function `String "P" -> P | m -> Secret (sharing m)

let type_of (tau : json) : C.type0 =
  let sigma, l = (base (member "base" tau), label (member "label" tau)) in
  match member "length" tau with `Null -> Scalar (sigma, l) | n -> Vector (sigma, l, number n)

let rec expr : json -> C.texpr = function
  | `Assoc [ ("const", c) ] -> TLit (const c)
  | `Assoc [ ("var", x) ] -> TVar (var x)
  | `Assoc [ ("binary", `List [ `String "+"; l; e1; e2 ]) ] -> TAdd (label l, expr e1, expr e2)
  | `Assoc [ ("binary", `List [ `String "*"; l; e1; e2 ]) ] -> TMult (label l, expr e1, expr e2)
  | `Assoc [ ("binary", `List [ `String ">"; l; e1; e2 ]) ] -> TGt (label l, expr e1, expr e2)
  | `Assoc [ ("cond", `List [ l; e; e1; e2 ]) ] -> TCond (label l, expr e, expr e1, expr e2)
  | `Assoc [ ("read", `List [ x; e ]) ] -> TRead (var x, expr e)
  | `Assoc [ ("input", `List [ i; sigma; m ]) ] -> TInput (party i, base sigma, sharing m)
  | `Assoc [ ("coerce", `List [ e; m ]) ] -> TCoerce (expr e, sharing m)
  | _ -> extension ()

let rec block (s : json) : C.tstmt = List.fold_right (fun s rest -> C.TSeq (stmt s, rest)) (items s) TSkip

and stmt : json -> C.tstmt = function
  | `Assoc [ ("decl", `List [ tau; x; _ ]) ] -> TDecl (type_of tau, var x, TArray [])
  | `Assoc [ ("assign", `List [ x; e ]) ] -> TAssign (var x, expr e)
  | `Assoc [ ("for", l) ] ->
      TFor (var (member "counter" l), number (member "first" l), number (member "last" l), block (member "body" l))
  | `Assoc [ ("write", `List [ x; e1; e2 ]) ] -> TWrite (var x, expr e1, expr e2)
  | `Assoc [ ("if", `List [ e; s1; s2 ]) ] -> TIf (expr e, block s1, block s2)
  | `Assoc [ ("out", e) ] -> TOut (expr e)
  | _ -> extension ()

let given (x : json) : (C.n * C.type0) * C.const C.value_of =
  let value = match member "value" x with `List cs -> C.Array (List.map const cs) | c -> C.Base (const c) in
  ((var (member "name" x), type_of (member "type" x)), value)

(* Writing *)

let form (name : string) (parts : json list) : json = `Assoc [ (name, `List parts) ]
let of_number (n : C.n) : json = `String (Printf.sprintf "%Lu" (word n))
let of_wire (r : C.n) : json = `String (Printf.sprintf "r%Lu" (word r))
let of_var (x : C.n) : json = `String (Hashtbl.find names x)
let of_const : C.const -> json = function Num n -> of_number n | Truth b -> `Bool b
let of_base : C.base -> json = function Uint -> `String "uint" | Boolean -> `String "bool"
let of_party : C.party -> json = function Party1 -> `String "1" | Party2 -> `String "2"
let of_sharing : C.sharing -> json = function A -> `String "A" | B -> `String "B"
let of_label : C.label -> json = function P -> `String "P" | Secret m -> of_sharing m

let of_type : C.type0 -> json = function
  | Scalar (sigma, l) -> `Assoc [ ("base", of_base sigma); ("label", of_label l) ]
  | Vector (sigma, l, n) ->
      `Assoc [ ("base", of_base sigma); ("label", of_label l); ("length", `Int (Int64.to_int (word n))) ]

let rec of_expr : C.texpr -> json = function
  | TLit c -> `Assoc [ ("const", of_const c) ]
  | TVar x -> `Assoc [ ("var", of_var x) ]
  | TAdd (l, e1, e2) -> form "binary" [ `String "+"; of_label l; of_expr e1; of_expr e2 ]
  | TMult (l, e1, e2) -> form "binary" [ `String "*"; of_label l; of_expr e1; of_expr e2 ]
  | TGt (l, e1, e2) -> form "binary" [ `String ">"; of_label l; of_expr e1; of_expr e2 ]
  | TCond (l, e, e1, e2) -> form "cond" [ of_label l; of_expr e; of_expr e1; of_expr e2 ]
  | TRead (x, e) -> form "read" [ of_var x; of_expr e ]
  | TInput (i, sigma, m) -> form "input" [ of_party i; of_base sigma; of_sharing m ]
  | TCoerce (e, m) -> form "coerce" [ of_expr e; of_sharing m ]
  | TArray es -> form "array" (List.map of_expr es)

let rec of_stmt : C.tstmt -> json list = function
  | TDecl (tau, x, e) -> [ form "decl" [ of_type tau; of_var x; of_expr e ] ]
  | TAssign (x, e) -> [ form "assign" [ of_var x; of_expr e ] ]
  | TFor (x, n1, n2, s) ->
      let parts = [ ("counter", of_var x); ("first", of_number n1); ("last", of_number n2); ("body", `List (of_stmt s)) ] in
      [ `Assoc [ ("for", `Assoc parts) ] ]
  | TWrite (x, e1, e2) -> [ form "write" [ of_var x; of_expr e1; of_expr e2 ] ]
  | TIf (e, s1, s2) -> [ form "if" [ of_expr e; `List (of_stmt s1); `List (of_stmt s2) ] ]
  | TOut e -> [ `Assoc [ ("out", of_expr e) ] ]
  | TSeq (s1, s2) -> of_stmt s1 @ of_stmt s2
  | TSkip -> []
  | TLoop _ -> failwith "a program has no running loop"

let of_gate : C.gate -> json = function
  | GAdd (r1, r2, r3) -> form "binary" (`String "+" :: List.map of_wire [ r1; r2; r3 ])
  | GMult (r1, r2, r3) -> form "binary" (`String "*" :: List.map of_wire [ r1; r2; r3 ])
  | GGt (r1, r2, r3) -> form "binary" (`String ">" :: List.map of_wire [ r1; r2; r3 ])
  | GMux (r1, r2, r3, r4) -> form "mux" (List.map of_wire [ r1; r2; r3; r4 ])
  | GCoerce (Known c, m, r) -> form "coerce" [ of_const c; of_sharing m; of_wire r ]
  | GCoerce (Wire r1, m, r) -> form "coerce" [ of_wire r1; of_sharing m; of_wire r ]
  | GInput (i, sigma, m, r) -> form "input" [ of_party i; of_base sigma; of_sharing m; of_wire r ]
  | GOut r -> `Assoc [ ("out", of_wire r) ]

(* Running *)

let answer (case : json) : json =
  if member "language" case <> `String "ez" then extension ();
  if member "term" case = `Null then raise (Unsupported "a text with no term");
  let setting = C.repaired (number (member "bits" case)) in
  let scheme = C.our_shares setting in
  (* Extraction has lost that this scheme's coins are numbers. *)
  let coins (r : C.n) : C.coin = Obj.magic (natural (Int64.mul (Int64.succ (word r)) 0x9e3779b97f4a7c15L)) in
  let stream (party : string) : C.const list = List.map const (items (member party (member "inputs" case))) in
  let inputs, program = ((stream "1", stream "2"), block (member "term" case)) in
  (* Figure 16 leaves the order open, and refsem gives out wires by name. *)
  let by_name = List.sort (fun x y -> compare (member "name" y) (member "name" x)) (items (member "given" case)) in
  let (((gamma, rho), target_env), wires), r =
    C.compile_given setting scheme coins (List.map given by_name) |? Rejected "a given variable is ill-typed"
  in
  let source, _ = C.check setting gamma target_env r program |? Rejected "this is no derivation" in
  let target = C.with_defaults program in
  let _, gates = C.run_target setting target target_env r |? Failure "the target is stuck" in
  let _, outputs = C.run_circuit setting scheme coins gates wires inputs |? Rejected "the inputs do not suffice" in
  let _, observed = C.run_source setting source rho inputs |? Failure "the source is stuck" in
  if observed <> outputs then failwith "the source and the circuit differ";
  let outputs, gates = (`List (List.map of_const outputs), `List (List.map of_gate gates)) in
  `Assoc [ ("outputs", outputs); ("target", `List (of_stmt target)); ("gates", gates) ]

let () =
  let reply (case : json) : json =
    try answer case with
    | Unsupported why -> `Assoc [ ("unsupported", `String why) ]
    | Rejected why -> `Assoc [ ("rejected", `String why) ]
  in
  try
    while true do
      print_endline (Yojson.Safe.to_string (reply (Yojson.Safe.from_string (read_line ()))))
    done
  with End_of_file -> ()
