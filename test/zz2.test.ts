import { isDeepStrictEqual as eq } from 'node:util';
import { it } from 'vitest';
import { evaluate } from '../src/mapping/evaluate.ts';
import { migration } from './support/migrations.ts';
import { mendBodies, verdictOf } from './support/records.ts';
const outs=(m,b)=>Promise.all(b.map(x=>evaluate(m,x).catch(String)));
const agrees=async(c,e,f,l)=>eq(await outs(c.mapping,c.before(f,false,l)),await outs(e,c.after(f,false,l)));
it('x',async()=>{const n={},ex={};const S=+(process.env.S??0);
for(let s=S;s<S+ +(process.env.N??600);s++){const c=migration(s);
 for(const mode of['paired','unpaired','data0','data2','data50']){const d=mode.startsWith('data');
  const nw=d?c.before(+mode.slice(4),true):mode=='paired'?c.after(0,true):c.after(50);
  const r=await mendBodies(c.mapping,c.before(0),nw);let k=verdictOf(r);
  if(d){if(k=='unaffected')continue;k='ALARM'}
  else if(k=='unaffected'){if(!await agrees(c,c.mapping,mode=='paired'?0:50))k='MISSED'}
  else if(k=='review'){if(await agrees(c,c.mapping,100,30))k='ALARM'}
  else if(!await agrees(c,r.expression,100,30))k='WRONG'+k;
  k=mode+' '+k;n[k]=(n[k]??0)+1;
  if(/[A-Z]/.test(k)&&n[k]<=+(process.env.E??4)){const names=[...new Set(c.mapping.match(/[a-z]+(?=_)/g))];
   const col=(b)=>{const o={};const w=(v,p)=>{if(Array.isArray(v)&&typeof v[0]=='object')v.forEach(x=>w(x,p));else if(v&&typeof v=='object'&&!Array.isArray(v))for(const q in v)w(v[q],p+'.'+q);else(o[p.replace(/^(.data)?(.rows)?/,'')]??=[]).push(v)};b.forEach(x=>w(x,''));return o};
   const a=col(c.before(0)),b=col(nw);const sh=(x,y)=>Object.entries(x).filter(([p,v])=>(names.some(m=>p.includes(m))||r.expression.includes(p.split('.').at(-1)))&&(!y[p]||(mode=='paired'||d?!eq(v,y[p])&&(!d||(r.reason??JSON.stringify(r.breaks)).includes(p.slice(1))):/amount/.test(p)||typeof v[0]!=typeof y[p][0]))).map(([p,v])=>p+JSON.stringify(v).slice(0,90)).join(' ');
   (ex[k]??=[]).push(`#${s} ${r.expression} ${r.reason??''}\n   - ${sh(a,b)}\n   + ${sh(b,a)}`)}
 }}
console.log(n,Object.entries(ex).map(([k,v])=>'== '+k+'\n'+v.join('\n')).join('\n'))},600000);
